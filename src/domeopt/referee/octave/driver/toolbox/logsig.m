function y = logsig(x)
  y = 1 ./ (1 + exp(-x));
end
