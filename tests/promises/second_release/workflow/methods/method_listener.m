function beats = method_listener(x, fs)
  % Takes the peaks of the energy near 45 Hz. x is a column of sound. Return sample numbers from 1.
  t = (-round(0.04 * fs):round(0.04 * fs))' / fs;
  energy = abs(conv(x, exp(2i * pi * 45 * t - (t / 0.02) .^ 2), 'same'));
  step = max(1, floor(fs / 250));
  energy = energy(1:step:end);
  beats = 1 + step * (find(energy == movmax(energy, 2 * round(0.28 * fs / step) + 1) & energy > 0) - 1);
end
