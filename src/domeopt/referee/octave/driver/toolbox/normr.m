function y = normr(x)
  % Each row scaled to length 1. A row of zeros has no direction, and gets equal elements.
  x(all(x == 0, 2), :) = 1;
  y = x ./ sqrt(sum(x .^ 2, 2));
end
