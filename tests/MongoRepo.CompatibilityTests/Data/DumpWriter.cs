namespace ReleasedUser.Data;

/// <summary>Compiled and run only by <c>build/released.sh dump</c>, in a copy of the released commit.</summary>
public sealed class DumpWriter : DumpTest
{
    [Test]
    public async Task WriteFiles([Values] Conventions conventions)
    {
        var library = typeof(IMongoTemplate).Assembly.GetName().Version;
        Assert.That(library, Is.EqualTo(new Version(0, 1, 0, 0)), "Only the release may write: build/released.sh dump");
        var folder = Environment.GetEnvironmentVariable("MONGOREPO_DUMP_TO")!;

        foreach (var (name, lines) in await Write(conventions))
        {
            await File.WriteAllLinesAsync(Path.Combine(folder, name), lines);
        }
    }
}
