using Microsoft.Extensions.Logging;
using MongoDB.Bson;
using MongoDB.Driver;

namespace MongoRepo.Testing;

/// <summary>Chooses among the places that a server can come from, as the options and the environment ask.</summary>
internal sealed class ServerSources(Func<string, string?> environment)
{
    private static readonly string Executable = OperatingSystem.IsWindows() ? "mongod.exe" : "mongod";

    private static readonly Action<ILogger, string, Exception?> LogPassedOver = LoggerMessage.Define<string>(
        LogLevel.Warning, new EventId(1, "SourcePassedOver"), "A source of MongoDB was passed over. {Reason}");

    public async Task<RunningServer> StartAsync(MongoTestServerOptions options, CancellationToken cancellationToken)
    {
        var forced = Variable("MONGOREPO_TEST_SERVER");
        if (forced is not (null or "container" or "process"))
        {
            throw new InvalidOperationException(
                $"MONGOREPO_TEST_SERVER is '{forced}'. Set it to 'container' or 'process', or leave it unset.");
        }

        if (forced is null && Variable("MONGOREPO_TEST_URI") is { } uri)
        {
            return new(MongoTestServerKind.Supplied, "the server in MONGOREPO_TEST_URI", uri, () => default);
        }

        var refusals = new List<ServerUnavailableException>();
        foreach (var (start, version) in InOrder(forced, options, cancellationToken))
        {
            try
            {
                var server = await start().ConfigureAwait(false);
                await RequireVersion(server, version, cancellationToken).ConfigureAwait(false);
                return server;
            }
            catch (ServerUnavailableException refusal)
            {
                refusals.Add(refusal);
                if (options.Logger is { } logger)
                {
                    LogPassedOver(logger, refusal.Message, refusal.InnerException);
                }
            }
        }

        throw new InvalidOperationException(
            "No MongoDB server is to be had" + (forced is null ? ". " : $" with MONGOREPO_TEST_SERVER={forced}. ") +
            "Set MONGOREPO_TEST_URI to a replica set; or put mongod on PATH or in MONGOREPO_MONGOD_DIR; or start " +
            "a Docker engine; or allow the download of the official binary (leave MONGOREPO_NO_DOWNLOAD unset)." +
            string.Concat(refusals.Select(refusal => $"\n- {refusal.Message}")),
            refusals.LastOrDefault()?.InnerException);
    }

    public string? FindMongod()
    {
        if (Variable("MONGOREPO_MONGOD_DIR") is { } chosen)
        {
            var path = Path.GetFullPath(Path.Combine(chosen, Executable));
            return File.Exists(path)
                ? path
                : throw new InvalidOperationException(
                    $"MONGOREPO_MONGOD_DIR is '{chosen}', which holds no {Executable}. Correct it, or unset it.");
        }

        var cache = Variable("XDG_CACHE_HOME")
            ?? Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".cache");
        var onPath = (Variable("PATH") ?? "").Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries);

        return onPath.Append(Path.Combine(cache, "mongorepo", "mongod"))
            .Select(folder => Path.GetFullPath(Path.Combine(folder, Executable)))
            .FirstOrDefault(File.Exists);
    }

    /// <summary>Stops a server that does not have the chosen version.</summary>
    private static async Task RequireVersion(RunningServer server, ServerVersion? chosen, CancellationToken token)
    {
        if (chosen is null)
        {
            return;
        }

        try
        {
            using var client = new MongoClient(server.ConnectionString);
            var build = await client.GetDatabase("admin")
                .RunCommandAsync<BsonDocument>("{ buildInfo: 1 }", cancellationToken: token).ConfigureAwait(false);
            var actual = build["version"].AsString;
            if (!chosen.Includes(actual))
            {
                throw new ServerUnavailableException(
                    $"The version {chosen} is chosen, but {server.Description} has {actual}.");
            }
        }
        catch
        {
            await server.StopAsync().ConfigureAwait(false);
            throw;
        }
    }

    private List<Source> InOrder(string? forced, MongoTestServerOptions options, CancellationToken token)
    {
        var choice = ServerChoice.From(options, Variable);
        var sources = new List<Source>();
        if (forced != "container" && FindMongod() is { } mongod)
        {
            sources.Add(new(() => ProcessServer.StartAsync(mongod, options, token), choice.ProcessVersion));
        }

        if (forced != "process")
        {
            var container = new Source(
                () => ContainerServer.StartAsync(choice.ContainerImage, options, token), choice.Version);
            sources.Insert(choice.Image is null ? sources.Count : 0, container);
        }

        if (forced != "container" && Variable("MONGOREPO_NO_DOWNLOAD") != "1")
        {
            sources.Add(new(
                () => ProcessServer.DownloadAndStartAsync(choice.DownloadVersion, options, token),
                choice.ProcessVersion));
        }

        return sources;
    }

    private string? Variable(string name) => environment(name) is { Length: > 0 } value ? value : null;

    /// <summary>A way to start a server, and the version that the server then has to have, if any.</summary>
    private sealed record Source(Func<Task<RunningServer>> Start, ServerVersion? Version);
}
