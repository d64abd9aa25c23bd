function h = subsasgn(varargin)
  h = domeopt_graphic();
end
