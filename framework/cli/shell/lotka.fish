# Fish completion for lotka, which knows the candidates itself.
function __lotka_candidates
    set -l words (commandline -opc)
    set -l current (commandline -ct)
    for word in ($words[1] --complete $words[2..] "$current" 2>/dev/null)
        if test "$word" = :files
            __fish_complete_path "$current"
        else
            echo $word
        end
    end
end
complete -c lotka -f -a '(__lotka_candidates)'
