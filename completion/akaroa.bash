# shellcheck shell=bash
# Completion for Akaroa's programs. The options come from each program's --help.

_akaroa() {
    local word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} choices i
    COMPREPLY=()
    for ((i = 1; i < COMP_CWORD; i++)); do
        if [[ ${COMP_WORDS[i]} == -- ]]; then
            # What follows is the model's own command line.
            ((i + 1 == COMP_CWORD)) && [[ $word != */* ]] &&
                mapfile -t COMPREPLY < <(compgen -c -- "$word")
            return 0
        fi
    done
    case $previous in
    --method) choices="auto spectral parallel-spectral nobm nobm-gw sbm obm regenerative" ;;
    --warmup) choices="auto schruben" ;;
    --estimator) choices="classical fieller beale jackknife tin" ;;
    *)
        [[ $word == -* ]] || return 0
        choices=$("$1" --help 2>/dev/null | sed -En 's/^  (-.,|   ) (--[a-z-]+).*/\2/p')
        ;;
    esac
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}

complete -o default -F _akaroa akrun akadd akanalyse akcover akmaster aknet akslave akstat
