namespace MongoRepo.Testing;

/// <summary>How a server is started. None of this applies to a server that you supply.</summary>
public sealed class MongoTestServerOptions
{
    /// <summary>Whether the server is a one-member replica set, which transactions need. The default is true.</summary>
    public bool ReplicaSet { get; set; } = true;

    /// <summary>Whether the server accepts fail points such as <c>failCommand</c>. The default is false.</summary>
    public bool EnableTestCommands { get; set; }

    internal string[] ServerArguments => EnableTestCommands ? ["--setParameter", "enableTestCommands=1"] : [];
}
