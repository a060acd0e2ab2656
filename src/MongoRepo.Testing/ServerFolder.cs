using System.Diagnostics;

namespace MongoRepo.Testing;

/// <summary>
/// The temporary folder of one server. A watchdog stops the server and removes the folder however this process ends.
/// </summary>
internal sealed class ServerFolder : IDisposable
{
    private const string PidFile = "server.pid";

    // A downloaded binary has no launcher to note its process id, but writes it to its own lock file.
    private const string UnixWatchdog = $"""
        if [ "$word" != stopped ]; then
          pid=$(cat "$SERVER_FOLDER/{PidFile}" || cat "$SERVER_FOLDER/data/mongod.lock")
          kill -9 "$pid"
          for attempt in 1 2 3 4 5; do kill -0 "$pid" && sleep 1; done
        fi
        rm -rf "$SERVER_FOLDER" "/tmp/mongodb-$SERVER_PORT.sock"
        """;

    // On Windows, EphemeralMongo's job object ends the server together with this process.
    private const string WindowsWatchdog = """
        foreach ($attempt in 1..20) {
          Remove-Item -LiteralPath $env:SERVER_FOLDER -Recurse -Force
          if (-not (Test-Path -LiteralPath $env:SERVER_FOLDER)) { break }
          Start-Sleep -Milliseconds 250
        }
        """;

    private readonly string _path = Directory.CreateTempSubdirectory("mongorepo-").FullName;
    private readonly Watchdog _watchdog;

    public ServerFolder(int port) =>
        _watchdog = new Watchdog(UnixWatchdog, WindowsWatchdog, ("SERVER_FOLDER", _path), ("SERVER_PORT", $"{port}"));

    public string DataPath => Path.Combine(_path, "data");

    /// <summary>Gives the folder to start <paramref name="mongod"/> from, so that the watchdog can find it.</summary>
    public string PrepareToLaunch(string mongod)
    {
        if (OperatingSystem.IsWindows())
        {
            return Path.GetDirectoryName(mongod)!;
        }

        var launcher = Path.Combine(_path, "mongod");
        var pidFile = Path.Combine(_path, PidFile);
        File.WriteAllText(launcher, $"#!/bin/sh\necho $$ >{Quote(pidFile)}\nexec {Quote(mongod)} \"$@\"\n");
        File.SetUnixFileMode(launcher, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);
        return _path;
    }

    /// <summary>Whether a server that was started by the launcher is known to be gone.</summary>
    public bool ServerHasEnded()
    {
        var pidFile = Path.Combine(_path, PidFile);
        if (!File.Exists(pidFile) || !int.TryParse(File.ReadAllText(pidFile), out var id))
        {
            return false;
        }

        try
        {
            using var server = Process.GetProcessById(id);
            return server.HasExited;
        }
        catch (ArgumentException)
        {
            return true;
        }
    }

    /// <summary>Removes the folder of a server that has stopped. Its process id may be somebody else's now.</summary>
    public void Dispose() => _watchdog.Dispose();

    private static string Quote(string text) => $"'{text.Replace("'", @"'\''", StringComparison.Ordinal)}'";
}
