using System.CommandLine;
using SleepBench.Cli.Terminal;

namespace SleepBench.Cli.Commands;

/// <summary>
/// Scripts that ask the tool itself, through System.CommandLine's <c>[suggest]</c> directive, so that they never go out of date.
/// </summary>
internal static class CompletionCommand
{
    private static readonly Dictionary<string, string> Scripts = new()
    {
        ["bash"] = """
            _sleepbench() {
              local word=${COMP_WORDS[COMP_CWORD]} line=${COMP_LINE:0:COMP_POINT} one
              line=${line#*"${COMP_WORDS[0]}"}
              COMPREPLY=()
              while IFS= read -r one; do
                [[ $one == "$word"* && ( $word == -* || $one != [-/]* ) ]] && COMPREPLY+=("$one")
              done < <("${COMP_WORDS[0]}" "[suggest:${#line}]" "$line" 2>/dev/null)
              [[ $COMP_CWORD -gt 1 && $word != -* ]] && while IFS= read -r one; do COMPREPLY+=("$one"); done < <(compgen -f -- "$word")
              return 0
            }
            complete -o filenames -F _sleepbench sleepbench
            """,
        ["zsh"] = """
            _sleepbench() {
              local line=" ${words[2,CURRENT]}"
              compadd -- ${(f)"$(${words[1]} "[suggest:${#line}]" "$line" 2>/dev/null)"}
              (( CURRENT > 2 )) && _files
            }
            compdef _sleepbench sleepbench
            """,
        ["fish"] = """
            function __sleepbench
              set -l line (commandline -cp | string replace -r '^\S+' '')
              sleepbench "[suggest:"(string length -- "$line")"]" "$line" 2>/dev/null
            end
            complete -c sleepbench -a '(__sleepbench)'
            """,
        ["powershell"] = """
            Register-ArgumentCompleter -Native -CommandName sleepbench -ScriptBlock {
              param($word, $command, $cursor)
              $at = $cursor - $command.Extent.StartOffset
              $line = $command.ToString().PadRight($at).Substring(0, $at) -replace '^\S+'
              sleepbench "[suggest:$($line.Length)]" $line | Where-Object { $_.StartsWith($word) }
            }
            """,
    };

    public static Command Create(Io io)
    {
        var shell = new Argument<string>("SHELL")
        {
            Description = "For bash, put this in ~/.bashrc: eval \"$(sleepbench completion bash)\"",
        };
        shell.AcceptOnlyFromAmong([.. Scripts.Keys]);
        var command = new Command("completion", "Print a script that lets a shell complete commands, flags, suites and detectors.")
        {
            shell,
        };
        command.SetAction(parsed => io.Out.WriteLine(Scripts[parsed.GetValue(shell)!]));
        return command;
    }
}
