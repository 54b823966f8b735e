function run_fit(fit, folder, weights)
  % Calls a method's fit with the names of the examples' files, and as many arguments as it takes.
  names = strsplit(strtrim(fileread(fullfile(folder, 'files.txt'))), char(10));
  training = jsondecode(fileread(fullfile(folder, 'training.json')));
  given = {fullfile(folder, names), weights, training.parameters};
  fit(given{1:nargin(fit)});
end
