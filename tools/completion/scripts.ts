// A completion script for each shell. Each finds the command by the leading words of the line, and looks that up.
import type { Flag, Outline, Value } from './outline.ts';

/** For bash and zsh. */
function quote(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

function bashOffer(value: Value | undefined, more: string[] = []): string {
  return `words=${quote([...more, ...(value?.choices ?? [])].join(' '))}${value?.isPath ? ' files=1' : ''}`;
}

function bashCases({ path, subcommands, flags, operand }: Outline): string[] {
  const afterFlags = flags
    .filter(({ value }) => value)
    .map(
      ({ names, value }) => `${names.map((name) => `${quote(`${path}:${name}:`)}*`).join('|')}) ${bashOffer(value)}`,
    );
  const flagNames = flags.flatMap(({ names }) => names);
  const subcommandNames = subcommands.map(({ name }) => name);
  return [
    ...afterFlags,
    `${quote(`${path}:`)}*:-*) ${bashOffer(undefined, flagNames)}`,
    `${quote(`${path}:`)}*) ${bashOffer(operand, subcommandNames)}`,
  ].map((line) => `    ${line} ;;`);
}

function bash(all: Outline[]): string {
  return `_emergency_access() {
  local current=\${COMP_WORDS[COMP_CWORD]} previous=\${COMP_WORDS[COMP_CWORD-1]} line=emergency-access word words files
  # bash makes three words of --flag=value.
  if [[ $current == = ]]; then current=; elif [[ $previous == = ]]; then previous=\${COMP_WORDS[COMP_CWORD-2]}; fi
  for word in "\${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    case "$line $word" in
      ${all.map(({ path }) => quote(path)).join('|')}) line+=" $word" ;;
      *) break ;;
    esac
  done
  case "$line:$previous:$current" in
${all.flatMap(bashCases).join('\n')}
  esac
  mapfile -t COMPREPLY < <(compgen -W "$words" \${files:+-f} -- "$current")
  if [[ $files ]]; then compopt -o filenames 2>/dev/null; fi
}
complete -F _emergency_access emergency-access`;
}

/** Within a specification for _arguments or _describe. */
function zshEscape(text: string): string {
  return text.replace(/[\\[\]:$`]/g, '\\$&');
}

function zshValue({ name, choices, isPath }: Value): string {
  return `:${zshEscape(name)}:${isPath ? '_files' : `(${choices.join(' ')} )`}`;
}

function zshFlag({ names, description, value }: Flag): string[] {
  return names.map((name) => {
    const joint = value && name.startsWith('--') ? '=' : '';
    return `*${name}${joint}[${zshEscape(description)}]${value ? zshValue(value) : ''}`;
  });
}

function zshCase({ path, subcommands, flags, operand }: Outline): string {
  const offered = subcommands.map(({ name, description }) => quote(`${name}:${description}`));
  const specs = [
    ...flags.flatMap(zshFlag),
    ...(operand ? [`*${zshValue(operand)}`] : []),
    ...(offered.length > 0 ? ['1:command:{_describe command offered}'] : []),
  ];
  return `    ${quote(path)})\n      offered=(${offered.join(' ')})\n      _arguments ${specs.map(quote).join(' ')} ;;`;
}

function zsh(all: Outline[]): string {
  return `#compdef emergency-access
_emergency-access() {
  local typed=emergency-access
  local -a offered known=(${all.map(({ path }) => quote(path)).join(' ')})
  while (( CURRENT > 2 && \${known[(Ie)$typed $words[2]]} )); do
    typed+=" $words[2]"
    shift words
    (( CURRENT-- ))
  done
  case $typed in
${all.map(zshCase).join('\n')}
  esac
}
# The first if zsh has found this file in its fpath, the second if it was sourced.
if [[ $zsh_eval_context[-1] == loadautofunc ]]; then _emergency-access; else compdef _emergency-access emergency-access; fi`;
}

function fishQuote(text: string): string {
  return `'${text.replace(/[\\']/g, '\\$&')}'`;
}

function fishValue({ choices, isPath }: Value): string {
  return isPath ? '-F' : `-f -a ${fishQuote(choices.join(' '))}`;
}

function fishLines({ path, subcommands, flags, operand }: Outline): string[] {
  const flagLines = flags.map(({ names, description, value }) => {
    const named = names.map((name) => (name.startsWith('--') ? `-l ${name.slice(2)}` : `-s ${name.slice(1)}`));
    return [...named, ...(value ? ['-r', fishValue(value)] : []), '-d', fishQuote(description)].join(' ');
  });
  return [
    ...subcommands.map(({ name, description }) => `-a ${name} -d ${fishQuote(description)}`),
    ...flagLines,
    operand ? fishValue(operand) : '',
  ]
    .filter(Boolean)
    .map((line) => `complete -c emergency-access -n '__emergency_access_is ${path}' ${line}`);
}

function fish(all: Outline[]): string {
  return `function __emergency_access_is
  set -l line emergency-access
  for word in (commandline -opc)[2..-1]
    contains -- "$line $word" ${all.map(({ path }) => fishQuote(path)).join(' ')}; or break
    set line "$line $word"
  end
  test "$line" = "$argv"
end
complete -c emergency-access -f
${all.flatMap(fishLines).join('\n')}`;
}

export const scripts = { bash, zsh, fish };
