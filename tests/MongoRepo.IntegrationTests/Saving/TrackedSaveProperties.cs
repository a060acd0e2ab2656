using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace MongoRepo.IntegrationTests.Saving;

/// <summary>
/// Random documents get random edits from two users. The witnesses are System.Text.Json for what loads, and the bare
/// driver for what is stored.
/// </summary>
public sealed class TrackedSaveProperties : DatabaseTest
{
    private const int Cases = 150;

    private static readonly string[] Keys = ["a", "b", "0", "a.b", "$x", "", "é ü", "_t", "a.$.c"];

    public sealed record Tag(int Id);

    [JsonDerivedType(typeof(Node), "node")]
    [JsonDerivedType(typeof(Branch), "branch")]
    public class Node
    {
        public int Number { get; set; }
        public string? Text { get; set; }
        public List<Node>? Items { get; set; }
        [DbRef] public Tag? Tag { get; set; }
    }

    public sealed class Branch : Node
    {
        public Node? Child { get; set; }
        public Dictionary<string, Node> Keyed { get; set; } = [];
        public Dictionary<string, int> Counts { get; set; } = [];
    }

    [TrackChanges]
    public sealed class Tree
    {
        public int Id { get; set; }
        public Branch Left { get; set; } = new();
        public Node? Right { get; set; }
    }

    /// <summary>A place in a tree, and a way to give it a value that the seed decides.</summary>
    private sealed record Edit(string[] Path, Action<Random> Apply);

    [TestCase(1, false)]
    [TestCase(2, true)]
    public async Task Save_RandomEdits_LoadEqualLeaveTheRestAndMergeWithARival(int seed, bool omitNulls)
    {
        var random = new Random(seed);
        var trees = Container(options => options.Mapping.OmitNulls = omitNulls).GetRequiredService<IRepository<Tree>>();
        await Store("tag", "{ _id: 1 }", "{ _id: 2 }");
        var before = Enumerable.Range(1, Cases).Select(id => StoredTree(random, id)).ToList();
        await Raw("tree").InsertManyAsync(before);
        var (mine, rivals, expected) = (await LoadAll(trees), await LoadAll(trees), await LoadAll(trees));
        var touched = Enumerable.Range(0, Cases)
            .Select(index => EditApart(random, mine[index], rivals[index], expected[index]))
            .ToList();

        await trees.SaveAllAsync(rivals);
        await trees.SaveAllAsync(mine.Take(Cases / 2));
        foreach (var tree in mine.Skip(Cases / 2))
        {
            await trees.SaveAsync(tree);
        }

        AssertEqual(await LoadAll(trees), expected);
        foreach (var (was, now, paths) in before.Zip(await AllStored("tree"), touched))
        {
            Assert.That(Without(now, paths).ToBson(), Is.EqualTo(Without(was, paths).ToBson()), $"{was}\n{now}");
        }

        var updates = Commands.Named("update").SelectMany(command => command.Body["updates"].AsBsonArray).ToList();
        Assert.That(updates.Count(update => update["u"].IsBsonArray), Is.GreaterThan(Cases / 2), "awkward keys");
        Assert.That(updates.Count(update => update["u"].IsBsonDocument), Is.GreaterThan(Cases / 2), "plain paths");
    }

    [Test]
    public async Task Save_ManyRoundsOnTheSameInstances_AlwaysLoadsEqual()
    {
        var random = new Random(3);
        await Store("tag", "{ _id: 1 }", "{ _id: 2 }");
        await Raw("tree").InsertManyAsync(Enumerable.Range(1, Cases / 3).Select(id => StoredTree(random, id)));
        var trees = await LoadAll(Repository<Tree>());

        for (var round = 0; round < 8; round++)
        {
            trees.ForEach(tree => Pick(random, EditsOf(tree)).Apply(random));
            trees.ForEach(tree => Pick(random, EditsOf(tree)).Apply(random));
            await Template.SaveAllAsync(trees);

            AssertEqual(await LoadAll(Repository<Tree>()), trees);
        }
    }

    private static async Task<List<Tree>> LoadAll(IRepository<Tree> trees) =>
        [.. (await trees.FindAllAsync()).OrderBy(tree => tree.Id)];

    private static void AssertEqual(List<Tree> actual, List<Tree> expected)
    {
        Assert.That(actual, Has.Count.EqualTo(expected.Count));
        foreach (var (one, other) in actual.Zip(expected))
        {
            var (loaded, wanted) = (JsonSerializer.SerializeToNode(one), JsonSerializer.SerializeToNode(other));
            Assert.That(JsonNode.DeepEquals(loaded, wanted), $"{loaded!.ToJsonString()}\n{wanted!.ToJsonString()}");
        }
    }

    /// <summary>Gives each user edits whose paths do not overlap, and the expected tree all of them.</summary>
    private static List<string[]> EditApart(Random random, Tree mine, Tree rivals, Tree expected)
    {
        var paths = new List<string[]>();
        for (var count = 0; count < 5; count++)
        {
            var edit = Pick(random, EditsOf(count % 2 == 0 ? mine : rivals));
            if (!paths.Exists(path => path.Zip(edit.Path).All(step => step.First == step.Second)))
            {
                var seed = random.Next();
                paths.Add(edit.Path);
                edit.Apply(new Random(seed));
                EditsOf(expected).Single(same => same.Path.SequenceEqual(edit.Path)).Apply(new Random(seed));
            }
        }

        return paths;
    }

    private static List<Edit> EditsOf(Tree tree) =>
    [
        new(["Right"], random => tree.Right = NewNode(random, depth: 2)),
        .. EditsOf(tree.Left, ["Left"]),
        .. EditsOf(tree.Right, ["Right"]),
    ];

    private static List<Edit> EditsOf(Node? node, string[] path)
    {
        if (node is null)
        {
            return [];
        }

        List<Edit> edits =
        [
            new([.. path, "Number"], random => node.Number = random.Next(100)),
            new([.. path, "Text"], random => node.Text = Pick<string?>(random, [null, "$Number", "x"])),
            new([.. path, "Items"], random => node.Items = [.. node.Items?.Skip(1) ?? [], NewNode(random, 1) ?? new()]),
            new([.. path, "Tag"], random => node.Tag = Pick<Tag?>(random, [null, new(1), new(2)])),
        ];
        return node is Branch branch ? [.. edits, .. EditsOfBranch(branch, path)] : edits;
    }

    private static IEnumerable<Edit> EditsOfBranch(Branch branch, string[] path) =>
    [
        new([.. path, "Child"], random => branch.Child = NewNode(random, depth: 1)),
        .. EditsOf(branch.Child, [.. path, "Child"]),
        .. Keys.Select(key => new Edit([.. path, "Counts", key], random => Toggle(branch.Counts, key, random.Next(9)))),
        .. Keys.Select(key => new Edit([.. path, "Keyed", key], random => Toggle(branch.Keyed, key, new Node()))),
        .. branch.Keyed.SelectMany(entry => EditsOf(entry.Value, [.. path, "Keyed", entry.Key])),
    ];

    private static void Toggle<T>(Dictionary<string, T> entries, string key, T value)
    {
        if (!entries.Remove(key))
        {
            entries.Add(key, value);
        }
    }

    private static Node? NewNode(Random random, int depth) => random.Next(depth == 0 ? 2 : 3) switch
    {
        0 => null,
        1 => new Node { Number = random.Next(100) },
        _ => new Branch { Child = NewNode(random, depth - 1), Counts = { [Pick(random, Keys)] = 1 } },
    };

    private static BsonDocument StoredTree(Random random, int id) => new()
    {
        { "_id", id },
        { "unknown", 1.5 },
        { "Left", StoredNode(random, depth: 2, isBranch: true, isNamed: false), random.Next(8) > 0 },
        { "Right", StoredNode(random, depth: 2), random.Next(4) > 0 },
    };

    private static BsonDocument StoredNode(Random random, int depth) =>
        StoredNode(random, depth, isBranch: depth > 0 && random.Next(3) > 0, isNamed: true);

    // Fields are left out at random, and numbers are stored in forms that a save would not choose.
    private static BsonDocument StoredNode(Random random, int depth, bool isBranch, bool isNamed) => new()
    {
        { "_t", "Branch", isBranch && isNamed },
        { "Text", () => Pick<BsonValue>(random, [BsonNull.Value, "text"]), random.Next(2) == 0 },
        { "legacy", () => new BsonDocument("deep", random.Next(9)), random.Next(2) == 0 },
        { "Number", () => StoredNumber(random), random.Next(4) > 0 },
        { "Items", () => new BsonArray { StoredNode(random, 0), StoredNode(random, 0) }, depth > 0 },
        { "Tag", () => new BsonDocument { { "$ref", "tag" }, { "$id", random.Next(1, 4) } }, random.Next(2) == 0 },
        { "Child", () => StoredNode(random, depth - 1), isBranch && random.Next(3) > 0 },
        { "Keyed", () => StoredEntries(random, () => StoredNode(random, depth - 1)), isBranch && random.Next(4) > 0 },
        { "Counts", () => StoredEntries(random, () => StoredNumber(random)), isBranch && random.Next(4) > 0 },
    };

    private static BsonValue StoredNumber(Random random) => Pick<BsonValue>(random, [7, 7L, 7.0, "007"]);

    private static BsonDocument StoredEntries(Random random, Func<BsonValue> value) =>
        new(Keys.Where(_ => random.Next(4) == 0).Select(key => new BsonElement(key, value())));

    // An object that was missing, and has been made to hold an edit, counts as touched.
    private static BsonDocument Without(BsonDocument document, IEnumerable<string[]> paths)
    {
        var inside = paths.ToLookup(path => path[0], path => path[1..]);
        var rest = new BsonDocument();
        foreach (var field in document.Where(field => !inside[field.Name].Any(path => path.Length == 0)))
        {
            var isEdited = inside.Contains(field.Name);
            var value = isEdited ? Without(field.Value.AsBsonDocument, inside[field.Name]) : field.Value;
            rest.Add(field.Name, value, !isEdited || value.AsBsonDocument.ElementCount > 0);
        }

        return rest;
    }

    private static T Pick<T>(Random random, IReadOnlyList<T> choices) => choices[random.Next(choices.Count)];
}
