function domeopt_fail(message, stack)
  % Report an error with its callers and leave, so that no try/catch can swallow it.
  fprintf('\n<domeopt> error %s', strrep(strrep(message, "\t", ' '), "\n", ' '));
  for k = 1:numel(stack)
    fprintf('\t%s:%d', stack(k).file, stack(k).line);
  end
  fprintf('\n');
  fflush(stdout);
  builtin('exit', 1, 'force');
end
