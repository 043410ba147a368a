#compdef lotka
# Zsh completion for lotka, which knows the candidates itself.
local -a offered
offered=(${(f)"$("${words[1]}" --complete "${(@)words[2,CURRENT]}" 2>/dev/null)"})
compadd -- ${offered:#:files}
if (( ${offered[(Ie):files]} )); then
  _files
fi
