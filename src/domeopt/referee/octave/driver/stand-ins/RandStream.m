classdef RandStream
  % MATLAB code replaces the global stream to seed it. Octave has none, and the run has its seed.
  methods
    function stream = RandStream(varargin)
    end
    function reset(varargin)
    end
  end
  methods (Static)
    function setGlobalStream(varargin)
    end
    function setDefaultStream(varargin)
    end
    function stream = getGlobalStream()
      stream = RandStream();
    end
  end
end
