namespace MongoRepo;

/// <summary>The names to subscribe to, for traces, metrics and logs.</summary>
public static class MongoRepoTelemetry
{
    /// <summary>The name of the activity source, of the meter and of the log category.</summary>
    public const string Name = "MongoRepo";
}
