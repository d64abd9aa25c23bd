function y = normc(x)
  % As normr, for columns. It does not call normr, which may be the user's.
  x(:, all(x == 0, 1)) = 1;
  y = x ./ sqrt(sum(x .^ 2, 1));
end
