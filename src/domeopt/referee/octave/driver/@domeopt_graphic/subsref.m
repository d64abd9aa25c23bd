function value = subsref(h, index)
  % A property may be a position to compute with; an element is another handle.
  if any(strcmp({index.type}, '.'))
    value = 1;
  else
    value = h;
  end
end
