function EXAMPLE_fit(examples, weights, params)
  % Learns how far apart beats are, from the method's own examples: a cell array of .mat files.
  % In each, beats counts samples from 1. It is empty without a fetus, and absent if unknown.
  intervals_s = [];
  for i = 1:numel(examples)
    example = load(examples{i});
    if isfield(example, 'beats')
      intervals_s = [intervals_s; diff(example.beats(:)) / example.fs];
    end
  end
  model = 0.65 * median(intervals_s);
  save('-v6', fullfile(weights, 'model.mat'), 'model');
end
