using Microsoft.Extensions.Logging;

namespace MongoRepo.Testing;

/// <summary>How a server is started. None of this applies to a server that you supply.</summary>
public sealed class MongoTestServerOptions
{
    /// <summary>Whether the server is a one-member replica set, which transactions need. The default is true.</summary>
    public bool ReplicaSet { get; set; } = true;

    /// <summary>Whether the server accepts fail points such as <c>failCommand</c>. The default is false.</summary>
    public bool EnableTestCommands { get; set; }

    /// <summary>
    /// The version that the server has to have, such as <c>8</c>, <c>8.0</c> or <c>8.0.4</c>. Where neither this nor
    /// <see cref="Image"/> is set, it is <c>MONGOREPO_TEST_VERSION</c>. By default any <c>mongod</c> of this machine
    /// will do, and a container or a download has MongoDB 7.0.
    /// </summary>
    public string? Version { get; set; }

    /// <summary>
    /// The image to try before a <c>mongod</c> of this machine. It has to start as the official one does. Where neither
    /// this nor <see cref="Version"/> is set, it is <c>MONGOREPO_TEST_IMAGE</c>. The default is the official image.
    /// </summary>
    public string? Image { get; set; }

    /// <summary>Gets Testcontainers' log, and why a source was passed over. By default nothing is logged.</summary>
    public ILogger? Logger { get; set; }

    internal string[] ExtraArguments { get; init; } = [];

    internal string[] ServerArguments =>
        EnableTestCommands ? ["--setParameter", "enableTestCommands=1", .. ExtraArguments] : ExtraArguments;
}
