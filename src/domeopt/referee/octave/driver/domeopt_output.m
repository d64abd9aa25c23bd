function adapted = domeopt_output(fobj, place)
  % For the user's call: fobj with any number of outputs, its value at `place` and zeros elsewhere.
  adapted = @(x, varargin) outputs(fobj, x, place);
end

function varargout = outputs(fobj, x, place)
  f = fobj(x);
  varargout(1:max(nargout, place)) = {zeros(size(f))};
  varargout{place} = f;
end
