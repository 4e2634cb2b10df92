
# After `exec ... --` come another command's words.
_envx_or_its_command() {
    local index word
    for ((index = 2; index < COMP_CWORD; index++)); do
        [[ ${COMP_WORDS[1]} == exec && ${COMP_WORDS[index]} == -- ]] || continue
        COMPREPLY=()
        if declare -F _command_offset >/dev/null; then
            _command_offset $((index + 1))
        elif ((index + 1 == COMP_CWORD)); then
            while IFS= read -r word; do COMPREPLY+=("$word"); done < <(compgen -c -- "$2")
        fi
        return
    done
    _envx "$@"
}
complete -F _envx_or_its_command -o bashdefault -o default envx
