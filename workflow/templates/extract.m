function fetal = EXAMPLE(abdominal, fs, thoracic)
  % Removes what is slow, then the strongest direction across the leads: mostly the mother.
  % abdominal is raw, samples by leads, in microvolts. thoracic holds chest leads, or is empty.
  window = ones(2 * round(0.025 * fs) + 1, 1);
  x = abdominal - conv2(abdominal, window, 'same') ./ conv2(abdominal .^ 0, window, 'same');
  [directions, ~] = eig(x' * x);
  mother = directions(:, end) * (size(x, 2) > 1);
  fetal = x - x * mother * mother';
end
