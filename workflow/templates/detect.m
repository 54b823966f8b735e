function beats = EXAMPLE(abdominal, fs, thoracic)
  % Takes the peaks of the slope, without its strongest direction: mostly the mother.
  % abdominal is raw, samples by leads, in microvolts. Return sample numbers from 1.
  lag = round(0.008 * fs);
  x = [zeros(lag, size(abdominal, 2)); abdominal(1 + lag:end, :) - abdominal(1:end - lag, :)];
  [directions, ~] = eig(x' * x);
  energy = sum((x * directions(:, 1:max(1, end - 1))) .^ 2, 2);
  beats = find(energy == movmax(energy, 2 * round(0.25 * fs) + 1) & energy > 0);
end
