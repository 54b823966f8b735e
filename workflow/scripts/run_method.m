function run_method(method, noisy_file, output_file)
  % Calls a method's function on each signal of a file, with as many arguments as it takes.
  noisy = load(noisy_file);
  y = cell(size(noisy.x));
  errors = repmat({''}, size(y));
  seconds = zeros(size(y));
  params = jsondecode(noisy.params);
  for i = 1:numel(y)
    given = {noisy.x{i}, noisy.fs(i), noisy.beats{i}, params};
    if isfield(noisy, 'thoracic')
      given{3} = noisy.thoracic{i};
    elseif strcmp(noisy.task, 'detect-sounds')
      given(3) = [];
    end
    if isfield(noisy, 'weights')
      given{end + 1} = noisy.weights;
    end
    started = cputime;
    try
      y{i} = method(given{1:nargin(method)});
    catch failure
      errors{i} = failure.message;
    end
    seconds(i) = cputime - started;
  end
  save('-v6', output_file, 'y', 'errors', 'seconds');
end
