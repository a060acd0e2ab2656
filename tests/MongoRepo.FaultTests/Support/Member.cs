using System.Diagnostics;
using MongoRepo.Testing;

namespace MongoRepo.FaultTests;

/// <summary>One <c>mongod</c> of the replica set, on loopback, which can be killed and started again.</summary>
public sealed class Member : IDisposable
{
    private readonly int _port = ProcessServer.FindFreePort();
    private readonly ServerFolder _folder;
    private readonly string _launcher;
    private readonly MongoClient _client;
    private Process? _process;

    public Member(string mongod)
    {
        _folder = new ServerFolder(_port);
        _launcher = Path.Combine(_folder.PrepareToLaunch(mongod), Path.GetFileName(mongod));
        _client = new MongoClient($"mongodb://{Address}/?directConnection=true&serverSelectionTimeoutMS=1000");
        Directory.CreateDirectory(_folder.DataPath);
    }

    public string Address => $"127.0.0.1:{_port}";

    public IMongoDatabase Admin => _client.GetDatabase("admin");

    public void Start()
    {
        string[] arguments =
        [
            "--replSet", ReplicaSet.Name, "--bind_ip", "127.0.0.1", "--port", $"{_port}", "--dbpath", _folder.DataPath,
            "--logpath", Path.Combine(_folder.DataPath, "mongod.log"), "--logappend", "--oplogSize", "200",
            "--wiredTigerCacheSizeGB", "0.5", "--setParameter", "enableTestCommands=1",
        ];
        _process = Process.Start(_launcher, arguments);
    }

    /// <summary>SIGKILL: the server gets no chance to finish anything.</summary>
    public void Kill()
    {
        _process?.Kill();
        _process?.WaitForExit();
        _process?.Dispose();
        _process = null;
    }

    /// <summary>What the member says of itself, or null while it does not answer.</summary>
    public async Task<BsonDocument?> Hello()
    {
        try
        {
            return await Admin.RunCommandAsync<BsonDocument>("{ hello: 1 }");
        }
        catch (Exception error) when (error is MongoException or TimeoutException)
        {
            return null;
        }
    }

    public void Dispose()
    {
        _client.Dispose();
        Kill();
        _folder.Dispose();
    }
}
