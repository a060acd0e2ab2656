using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text;

namespace MongoRepo.Testing;

/// <summary>
/// A process that waits on a pipe from this one, and so runs its script however this process ends, even where no code
/// of ours gets to run. The script finds <c>stopped</c> in <c>$word</c> where the server was stopped in order.
/// </summary>
internal sealed class Watchdog : IDisposable
{
    private const string UnixWait = """
        exec >/dev/null 2>&1
        trap '' INT TERM HUP QUIT
        read -r word
        """;

    private const string WindowsWait = """
        [Console]::TreatControlCAsInput = $true
        $word = [Console]::In.ReadLine()
        """;

    // The garbage collector would close the pipe of a server whose owner has kept only its connection string.
    private static readonly ConcurrentDictionary<Watchdog, bool> Waiting = new();

    private readonly Process _process;

    public Watchdog(string unixScript, string windowsScript, params (string Name, string Value)[] environment)
    {
        var start = OperatingSystem.IsWindows()
            ? new ProcessStartInfo(
                "powershell.exe", ["-NoProfile", "-EncodedCommand", Encode($"{WindowsWait}\n{windowsScript}")])
            : new ProcessStartInfo("/bin/sh", ["-c", $"{UnixWait}\n{unixScript}"]);
        foreach (var (name, value) in environment)
        {
            start.Environment[name] = value;
        }

        start.RedirectStandardInput = true;
        start.CreateNoWindow = true;
        _process = Process.Start(start)!;
        Waiting[this] = true;
    }

    /// <summary>Says that the server has stopped, and waits for the script.</summary>
    public void Dispose()
    {
        Waiting.TryRemove(this, out _);
        using (_process)
        {
            _process.StandardInput.WriteLine("stopped");
            _process.StandardInput.Close();
            _process.WaitForExit();
        }
    }

    private static string Encode(string script) => Convert.ToBase64String(Encoding.Unicode.GetBytes(script));
}
