
# After `exec ... --` come another command's words.
_envx_or_its_command() {
    local index word
    for ((index = 2; index < COMP_CWORD; index++)); do
        [[ (${COMP_WORDS[1]} == exec || ${COMP_WORDS[1]} == run) && ${COMP_WORDS[index]} == -- ]] || continue
        COMPREPLY=()
        if declare -F _command_offset >/dev/null; then
            _command_offset $((index + 1))
        elif ((index + 1 == COMP_CWORD)); then
            while IFS= read -r word; do COMPREPLY+=("$word"); done < <(compgen -c -- "$2")
        fi
        return
    done
    local offer='' typed=$2 before=$3 lead=
    # bash makes words of `--profile`, `=` and the rest, unless COMP_WORDBREAKS lacks `=`.
    if [[ $before == = ]]; then
        before=${COMP_WORDS[COMP_CWORD - 2]}
    elif [[ $typed == = ]]; then
        typed=
    elif [[ $typed == --profile=* ]]; then
        before=--profile lead=--profile= typed=${typed#*=}
    fi
    if [[ $before == -p || $before == --profile ]]; then
        offer=profiles
    else
        _envx "$@"
        case "${COMP_WORDS[1]} ${COMP_WORDS[2]-}" in
        'get '* | 'secret set' | 'secret unset')
            [[ $typed != -* && ($before != -* || $before == -[iq] || $before == --generate) ]] && offer=names
            ;;
        esac
    fi
    [[ -n $offer ]] || return 0
    COMPREPLY=()
    while IFS= read -r word; do
        [[ $word != "$typed"* ]] || COMPREPLY+=("$lead$word")
    done < <(envx __complete "$offer" "${COMP_WORDS[@]:1:COMP_CWORD-1}" 2>/dev/null)
}
complete -F _envx_or_its_command -o bashdefault -o default envx
