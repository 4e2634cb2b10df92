function _envx_set
    set -gx $argv[1] $argv[2]
end
function _envx_unset
    set -e -g $argv[1]
end
function _envx_ask
    ENVX_PROGRAM __prompt fish $argv | source
end
# The real one is defined late, so that it comes after direnv's, which puts back the whole of a PATH.
function _envx_first --on-event fish_prompt
    functions -e _envx_first _envx_hook
    function _envx_hook --on-event fish_prompt
        _envx_ask routine
    end
    _envx_ask first
end
