function y = EXAMPLE(x, fs, THIRDparams, weights)
  % Applies the filter that EXAMPLE_fit has learned. x is samples by leads; return the same shape.
  load(fullfile(weights, 'model.mat'), 'model');
  y = conv2(x, model, 'same');
end
