function h = domeopt_graphic()
  % The handle of something that was not drawn. It takes any property and forgets it.
  h = class(struct(), 'domeopt_graphic');
end
