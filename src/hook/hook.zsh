# A variable that is no plain text is unset first, or left alone if it is read-only.
_envx_set() {
    case ${(tP)1} in
    *readonly*) print -ru2 "envx: $1 is read-only"; return ;;
    integer*|float*|array*|association*|*upper*|*lower*|*left*|*right*) unset $1 ;;
    esac
    export "$1=$2"
}
_envx_unset() {
    [[ ${(tP)1} == *readonly* ]] || unset $1
}
_envx_ask() {
    eval "$(ENVX_PROGRAM __prompt zsh "$@")"
}
_envx_hook() {
    emulate -L zsh
    local _envx_occasion=${_envx_next-routine}
    _envx_next=routine
    _envx_ask $_envx_occasion
    return 0
}
typeset -g _envx_next=first
# It comes before a theme's hook, and after direnv's, which puts back the whole of a PATH.
() {
    emulate -L zsh
    typeset -ga precmd_functions
    precmd_functions=(${(M)precmd_functions:#_direnv_hook} _envx_hook ${precmd_functions:#_(direnv|envx)_hook})
}
