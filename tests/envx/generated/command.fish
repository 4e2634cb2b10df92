
# After `exec ... --` come another command's words.
function __fish_envx_complete_its_command
    set -l words (commandline -opc)
    set -l dashes (contains -i -- -- $words); or return
    set -e words[1..$dashes]
    complete -C (string join -- ' ' (string escape -- $words) (commandline -ct))
end
complete -c envx -n "__fish_envx_using_subcommand exec run" -a "(__fish_envx_complete_its_command)"
complete -c envx -n "__fish_envx_using_subcommand completions" -f -a "bash zsh fish"

# The project's profiles, and its names.
complete -c envx -s p -l profile -x -a "(envx __complete profiles (commandline -opc) 2>/dev/null)"
complete -c envx -n "__fish_envx_using_subcommand get" -f -a "(envx __complete names (commandline -opc) 2>/dev/null)"
complete -c envx -n "__fish_envx_using_subcommand secret; and __fish_seen_subcommand_from set unset" -f -a "(envx __complete names (commandline -opc) 2>/dev/null)"
