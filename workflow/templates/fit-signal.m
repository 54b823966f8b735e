function EXAMPLE_fit(examples, weights, params)
  % Learns a filter by least squares. examples is a cell array of .mat files; in each, truth is the
  % fetal signal alone, and is absent if it is not known.
  taps = 41;
  [products, with_truth] = deal(zeros(taps), zeros(taps, 1));
  for i = 1:numel(examples)
    example = load(examples{i});
    if isfield(example, 'truth')
      x = example.SIGNAL(:, 1);
      windows = x((taps:numel(x))' - (0:taps - 1));
      products = products + windows' * windows;
      with_truth = with_truth + windows' * example.truth((taps + 1) / 2:end - (taps - 1) / 2, 1);
    end
  end
  model = products \ with_truth;
  save('-v6', fullfile(weights, 'model.mat'), 'model');
end
