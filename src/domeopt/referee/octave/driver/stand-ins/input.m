function answer = input(varargin)
  % Standard input carries the objective's values, so every prompt gets a bare Enter.
  persistent prompts = 0;
  prompts = prompts + 1;
  if prompts > 50000
    domeopt_fail('input keeps asking, but nobody can answer', dbstack('-completenames'));
  end
  answer = [];
  if nargin > 1
    answer = '';
  end
end
