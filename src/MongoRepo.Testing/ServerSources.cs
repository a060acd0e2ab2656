using DotNet.Testcontainers.Builders;

namespace MongoRepo.Testing;

/// <summary>Chooses among the places that a server can come from, as the environment variables ask.</summary>
internal sealed class ServerSources(Func<string, string?> environment)
{
    private static readonly string Executable = OperatingSystem.IsWindows() ? "mongod.exe" : "mongod";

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

        if (forced != "container" && FindMongod() is { } mongod)
        {
            return await ProcessServer.StartAsync(mongod, options, cancellationToken).ConfigureAwait(false);
        }

        Exception? cause = null;
        if (forced != "process")
        {
            try
            {
                return await ContainerServer.StartAsync(options, cancellationToken).ConfigureAwait(false);
            }
            catch (DockerUnavailableException error)
            {
                cause = error;
            }
        }

        if (forced != "container" && Variable("MONGOREPO_NO_DOWNLOAD") != "1")
        {
            try
            {
                return await ProcessServer.StartAsync(null, options, cancellationToken).ConfigureAwait(false);
            }
            catch (Exception error) when (!cancellationToken.IsCancellationRequested)
            {
                cause = error;
            }
        }

        throw new InvalidOperationException(
            "No MongoDB server is to be had" + (forced is null ? ". " : $" with MONGOREPO_TEST_SERVER={forced}. ") +
            "Set MONGOREPO_TEST_URI to a replica set; or put mongod on PATH or in MONGOREPO_MONGOD_DIR; or start " +
            "a Docker engine; or allow the download of the official binary (leave MONGOREPO_NO_DOWNLOAD unset).",
            cause);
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

    private string? Variable(string name) => environment(name) is { Length: > 0 } value ? value : null;
}
