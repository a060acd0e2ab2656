using System.Diagnostics;

namespace MongoRepo.IntegrationTests;

/// <summary>One of the programs beside the tests, for what needs a process of its own.</summary>
public sealed class ChildProcess : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    private readonly Process _process;
    private readonly Task<string> _errors;

    public ChildProcess(string program, string[] arguments, params (string Name, string Value)[] environment)
        : this(CommandFor(program, arguments), environment)
    {
    }

    private ChildProcess(string[] command, (string Name, string Value)[] environment)
    {
        var start = new ProcessStartInfo(command[0], command[1..])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        start.Environment.Remove("MONGOREPO_TEST_SERVER");
        start.Environment["MONGOREPO_TEST_URI"] = TestServer.Instance.ConnectionString;
        foreach (var (name, value) in environment)
        {
            start.Environment[name] = value;
        }

        _process = Process.Start(start)!;
        _errors = _process.StandardError.ReadToEndAsync();
    }

    public static ChildProcess Scenario(string name, string database, params (string, string)[] environment) =>
        new("MongoRepo.Scenarios", [name, database], environment);

    /// <summary>As a terminal runs it: in a process group of its own, and not deaf to Ctrl-C. For Linux.</summary>
    public static ChildProcess ScenarioAsAJob(string name, params (string, string)[] environment) =>
        new(["env", "--default-signal=INT", "setsid", .. CommandFor("MongoRepo.Scenarios", [name, ""])], environment);

    public async Task<string> ReadLine() => await _process.StandardOutput.ReadLineAsync().WaitAsync(Patience)
        ?? throw new InvalidOperationException($"The process ended early: {await _errors}");

    /// <summary>Waits for the end of the output, and gives the lines that have not been read.</summary>
    public async Task<string[]> Rest()
    {
        var output = await _process.StandardOutput.ReadToEndAsync().WaitAsync(Patience);
        return output.Split(Environment.NewLine, StringSplitOptions.RemoveEmptyEntries);
    }

    /// <summary>Waits for a successful end, and gives the rest of the output.</summary>
    public async Task<string[]> Finish()
    {
        var lines = await Rest();
        await _process.WaitForExitAsync();
        Assert.That(_process.ExitCode, Is.Zero, string.Join(Environment.NewLine, [.. lines, await _errors]));
        return lines;
    }

    public Task Signal(string signal) => Send($"kill -s {signal} {_process.Id}");

    /// <summary>Interrupts a job and all that it has started.</summary>
    public Task PressControlC() => Send($"kill -s INT -- -{_process.Id}");

    public Task Ended() => _process.WaitForExitAsync().WaitAsync(Patience);

    public void Dispose()
    {
        _process.Kill();
        _process.WaitForExit();
        _process.Dispose();
    }

    private static string[] CommandFor(string program, string[] arguments) =>
        ["dotnet", Path.Combine(AppContext.BaseDirectory, $"{program}.dll"), .. arguments];

    private async Task Send(string killCommand)
    {
        using var kill = Process.Start("/bin/sh", ["-c", killCommand]);
        await kill.WaitForExitAsync();
        await Ended();
    }
}
