using MongoDB.Driver;

namespace MongoRepo.Operations;

/// <summary>How the server is to run a command.</summary>
internal sealed record QueryOptions
{
    public static readonly QueryOptions Default = new();

    /// <summary>For a read that decides on a write.</summary>
    public static readonly QueryOptions Primary = new() { ReadPreference = ReadPreference.Primary };

    public ReadPreference? ReadPreference { get; init; }
}
