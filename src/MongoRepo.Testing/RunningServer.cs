namespace MongoRepo.Testing;

/// <summary>A server that accepts connections, and the way to stop it.</summary>
internal sealed record RunningServer(
    MongoTestServerKind Kind,
    string Description,
    string ConnectionString,
    Func<ValueTask> StopAsync);
