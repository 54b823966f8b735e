function beats = EXAMPLE(x, fs, THIRDparams, weights)
  % Takes the peaks of the slope that are as far apart as EXAMPLE_fit has learned.
  % x is samples by leads. Return sample numbers from 1.
  load(fullfile(weights, 'model.mat'), 'model');
  step = max(1, floor(fs / 250));
  x = diff(x([1, 1:step:end], :));
  [directions, ~] = eig(x' * x);  % the strongest of several is mostly the mother
  energy = sum((x * directions(:, 1:max(1, end - 1))) .^ 2, 2);
  highest = movmax(energy, 2 * round(model * fs / step) + 1);
  beats = 1 + step * (find(energy == highest & energy > 0) - 1);
end
