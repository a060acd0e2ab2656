using MongoDB.Bson.IO;

namespace ReleasedUser.Data;

/// <summary>
/// A test's databases as lines of canonical Extended JSON, one for each document and index, by the bare driver.
/// The lines have logical names in place of the databases' real ones, which differ in each run.
/// </summary>
public sealed class Dump(IMongoClient driver, MongoTestContext context)
{
    private static readonly JsonWriterSettings Canonical = new() { OutputMode = JsonOutputMode.CanonicalExtendedJson };

    private readonly Dictionary<string, string> _realNames = new()
    {
        ["main"] = context.DatabaseName,
        ["archive"] = context.GetDatabaseName("archive"),
    };

    public static string[] ReadFile(string name) =>
        File.ReadAllLines(Path.Combine(AppContext.BaseDirectory, "Data", "Dump", name));

    public static string ToLine(BsonDocument entry) => entry.ToJson(Canonical);

    public async Task<List<string>> Take()
    {
        var lines = new List<string>();
        foreach (var (logical, real) in _realNames)
        {
            var database = driver.GetDatabase(real);
            var names = await (await database.ListCollectionNamesAsync()).ToListAsync();
            foreach (var name in names.Order(StringComparer.Ordinal))
            {
                var entries = await EntriesOf(database.GetCollection<BsonDocument>(name));
                lines.AddRange(entries.Select(entry => ToLine(new BsonDocument("in", $"{logical}.{name}").Add(entry))));
            }
        }

        return lines.ConvertAll(
            line => _realNames.Aggregate(line, (text, name) => RenameDatabase(text, name.Value, name.Key)));
    }

    public async Task Restore(IEnumerable<string> lines)
    {
        var entries = lines
            .Select(line => _realNames.Aggregate(line, (text, name) => RenameDatabase(text, name.Key, name.Value)))
            .Select(BsonDocument.Parse);
        foreach (var group in entries.GroupBy(entry => CollectionNamespace.FromFullName(entry["in"].AsString)))
        {
            var database = driver.GetDatabase(_realNames[group.Key.DatabaseNamespace.DatabaseName]);
            var name = group.Key.CollectionName;
            await database.GetCollection<BsonDocument>(name).InsertManyAsync(Parts(group, "document"));
            if (Parts(group, "index") is { Count: > 0 } indexes)
            {
                await database.RunCommandAsync<BsonDocument>(
                    new BsonDocument { { "createIndexes", name }, { "indexes", new BsonArray(indexes) } });
            }
        }
    }

    private static async Task<List<BsonElement>> EntriesOf(IMongoCollection<BsonDocument> collection)
    {
        var documents = await collection.Find("{}").Sort("{ _id: 1 }").ToListAsync();
        var indexes = await (await collection.Indexes.ListAsync()).ToListAsync();
        var declared = indexes.Where(index => index["name"] != "_id_").OrderBy(index => index["name"]);
        return
        [
            .. documents.Select(document => new BsonElement("document", document)),
            .. declared.Select(index => new BsonElement("index", index)),
        ];
    }

    private static List<BsonDocument> Parts(IEnumerable<BsonDocument> entries, string kind) =>
        [.. entries.Where(entry => entry.Contains(kind)).Select(entry => entry[kind].AsBsonDocument)];

    private static string RenameDatabase(string line, string from, string to) =>
        line.Replace($"\"$db\" : \"{from}\"", $"\"$db\" : \"{to}\"", StringComparison.Ordinal);
}
