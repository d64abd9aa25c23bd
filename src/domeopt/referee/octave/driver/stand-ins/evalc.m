function printed = evalc(varargin)
  % The real one would capture the requests of fobj too.
  evalin('caller', varargin{:});
  printed = '';
end
