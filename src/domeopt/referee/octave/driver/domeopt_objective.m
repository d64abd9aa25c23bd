function f = domeopt_objective(x, dim, square)
  % fobj: x is one design, or several as rows or as columns. A square matrix is read as `square`
  % says: 'rows', 'columns', or 'square' to leave that to matrices.py.
  if ~isnumeric(x) || ~isreal(x)
    domeopt_fail('fobj was given something other than real numbers', dbstack('-completenames'));
  end
  if ~ismatrix(x) || ~any(size(x) == dim)
    message = sprintf('fobj was given an array of size %s, but dim is %d', mat2str(size(x)), dim);
    domeopt_fail(message, dbstack('-completenames'));
  end
  if size(x, 2) ~= dim
    label = 'columns';
  elseif size(x, 1) ~= dim || dim == 1
    label = 'rows';
  else
    label = square;
  end
  if ~strcmp(label, 'columns')
    x = x.';
  end
  caller = '-';
  if size(x, 2) > 1
    stack = dbstack();
    caller = sprintf('%d,', stack.line);
  end
  fprintf('\n<domeopt> designs %s %s%s\n', label, caller, sprintf(' %.17g', x));
  fflush(stdout);

  % The reply is whether the designs were columns, then their values. Its numbers have a fixed
  % width, because Octave's line readers wait for the next line.
  count = 1 + size(x, 2);
  reply = sscanf(fread(stdin, [1, 25 * count], 'char=>char'), '%f');
  if numel(reply) < count || any(isnan(reply))
    domeopt_fail('the design was refused', dbstack('-completenames'));
  end
  f = reply(2:end, 1);
  if reply(1)
    f = f.';
  end
end
