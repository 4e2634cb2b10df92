# A variable is unset first, so that no attribute such as -i makes its value more than text.
_envx_set() {
    unset -v "$1" && export "$1=$2"
    return 0
}
_envx_unset() {
    unset -v "$1"
    return 0
}
_envx_ask() {
    eval "$(ENVX_PROGRAM __prompt bash "$@")"
}
_envx_hook() {
    local _envx_status=$? _envx_occasion=${_envx_next-routine}
    _envx_next=routine
    _envx_ask "$_envx_occasion"
    return "$_envx_status"
}
_envx_next=first
# It comes before a theme's hook, and after direnv's, which puts back the whole of a PATH.
case ${PROMPT_COMMAND[*]-} in
*_envx_hook*) ;;
_direnv_hook*) PROMPT_COMMAND="_direnv_hook;_envx_hook${PROMPT_COMMAND#_direnv_hook}" ;;
*) PROMPT_COMMAND="_envx_hook${PROMPT_COMMAND:+;$PROMPT_COMMAND}" ;;
esac
