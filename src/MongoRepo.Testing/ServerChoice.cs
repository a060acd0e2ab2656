using DotNet.Testcontainers.Images;

namespace MongoRepo.Testing;

/// <summary>The version and the image that the options, or else the environment, ask for.</summary>
internal sealed record ServerChoice(ServerVersion? Version, IImage? Image)
{
    public IImage ContainerImage => Image ?? new DockerImage($"mongo:{Version ?? ServerVersion.Default}");

    /// <summary>The version that a process needs, also where it stands in for the image. Null allows any.</summary>
    public ServerVersion? ProcessVersion => Version ?? ServerVersion.AtStartOf(Image?.Tag);

    public ServerVersion DownloadVersion => ProcessVersion ?? ServerVersion.Default;

    // An image from one place and a version from the other could contradict each other.
    public static ServerChoice From(MongoTestServerOptions options, Func<string, string?> variable) =>
        options is { Version: null, Image: null }
            ? new(
                ParseVersion(variable("MONGOREPO_TEST_VERSION"), "MONGOREPO_TEST_VERSION"),
                ParseImage(variable("MONGOREPO_TEST_IMAGE"), "MONGOREPO_TEST_IMAGE"))
            : new(
                ParseVersion(options.Version, "MongoTestServerOptions.Version"),
                ParseImage(options.Image, "MongoTestServerOptions.Image"));

    private static ServerVersion? ParseVersion(string? text, string setting)
    {
        var version = ServerVersion.AtStartOf(text);
        return version?.ToString() == text
            ? version
            : throw new InvalidOperationException(
                $"{setting} is '{text}', which is no version. Give one such as 8, 8.0 or 8.0.4, or leave it unset.");
    }

    private static DockerImage? ParseImage(string? text, string setting)
    {
        try
        {
            return text is null ? null : new DockerImage(text);
        }
        catch (ArgumentException error)
        {
            throw new InvalidOperationException(
                $"{setting} is '{text}', which is no image's name. Give one such as mongo:8.0, or leave it unset.",
                error);
        }
    }
}
