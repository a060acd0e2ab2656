using System.Collections.Concurrent;
using MongoDB.Bson;
using MongoDB.Driver;
using MongoDB.Driver.Core.Events;

namespace MongoRepo.Testing;

/// <summary>Records the commands that a client sends, so that a test can assert on their number and form.</summary>
public sealed class CommandRecorder
{
    private static readonly HashSet<string> Housekeeping =
        ["hello", "isMaster", "ping", "saslStart", "saslContinue", "endSessions"];

    private static readonly string[] Envelope = ["$db", "lsid", "$clusterTime"];

    private readonly ConcurrentQueue<RecordedCommand> _commands = new();

    /// <summary>The commands since the last <see cref="Clear"/>, in the order in which they were sent.</summary>
    public IReadOnlyList<RecordedCommand> All => [.. _commands];

    /// <summary>The names of <see cref="All"/>.</summary>
    public IReadOnlyList<string> Names => [.. _commands.Select(command => command.Name)];

    /// <summary>The commands of one kind, such as <c>find</c>.</summary>
    public IReadOnlyList<RecordedCommand> Named(string name) => [.. _commands.Where(command => command.Name == name)];

    /// <summary>Forgets the commands so far.</summary>
    public void Clear() => _commands.Clear();

    /// <summary>Makes a client with these settings report to this recorder.</summary>
    public void Attach(MongoClientSettings settings)
    {
        ArgumentNullException.ThrowIfNull(settings);
        var earlier = settings.ClusterConfigurator;
        settings.ClusterConfigurator = cluster =>
        {
            earlier?.Invoke(cluster);
            cluster.Subscribe<CommandStartedEvent>(Record);
        };
    }

    private void Record(CommandStartedEvent started)
    {
        if (!Housekeeping.Contains(started.CommandName))
        {
            // The event's document may lie in a buffer that the driver is about to reuse.
            var body = MongoDB.Bson.Serialization.BsonSerializer.Deserialize<BsonDocument>(started.Command.ToBson());
            Array.ForEach(Envelope, body.Remove);
            _commands.Enqueue(new RecordedCommand(started.CommandName, started.DatabaseNamespace.DatabaseName, body));
        }
    }
}

/// <summary>One command that was sent.</summary>
/// <param name="Name">Its kind, such as <c>find</c> or <c>update</c>.</param>
/// <param name="Database">The database that it was sent to.</param>
/// <param name="Body">The command, without its session id and cluster time.</param>
public sealed record RecordedCommand(string Name, string Database, BsonDocument Body);
