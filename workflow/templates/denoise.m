function y = EXAMPLE(x, fs, beats, params)
  % A moving average. x is a column; beats counts samples from 1, and is empty on the blind track.
  width_s = 0.005;
  if isfield(params, 'width_s'), width_s = params.width_s; end
  width = 2 * floor(width_s * fs / 2) + 1;
  y = conv(x, ones(width, 1) / width, 'same');
end
