namespace MongoRepo.IntegrationTests.Transactions;

/// <summary>Every public operation that writes has a row here.</summary>
public sealed class EveryWriteTests : DatabaseTest
{
    public sealed record Part(string? Id = null);

    public sealed record Thing(int Id, string Name, [property: DbRef(Cascade = CascadeType.All)] Part? Part = null);

    public interface IThings : IRepository<Thing>
    {
        Thing Save(Thing thing);
        long DeleteByName(string name);
        Task<long> DeleteTop1ByNameAsync(string name);
        Task<List<Thing>> RemoveByNameAsync(string name);
        Task<Thing?> DeleteFirstByAsync();

        [Update("{ $set: { Name: 'new' } }")]
        Task RenameByNameAsync(string name);

        [Query("{ Name: 'old' }", Delete = true)]
        Task PurgeAsync();
    }

    private static readonly Thing New = new(9, "new");

    private static readonly Thing Old = new(1, "old");

    private static readonly UpdateDefinition<Thing> Rename = "{ $set: { Name: 'new' } }";

    private static readonly Dictionary<string, Func<IThings, IMongoTemplate, Task>> Writes = new()
    {
        ["Save, new"] = (things, _) => things.SaveAsync(New),
        ["Save, stored"] = (things, _) => things.SaveAsync(New with { Id = 1 }),
        ["Save, blocking"] = (things, _) => Task.FromResult(things.Save(New)),
        ["Save, cascading"] = (things, _) => things.SaveAsync(New with { Part = new Part() }),
        ["SaveAll"] = (things, _) => things.SaveAllAsync([New, New with { Id = 1 }]),
        ["Insert"] = (things, _) => things.InsertAsync(New),
        ["InsertAll"] = (things, _) => things.InsertAllAsync([New, New with { Id = 8 }]),
        ["Update"] = (things, _) => things.UpdateAsync(New with { Id = 1 }),
        ["Update, differences"] = (things, _) => things.UpdateAsync(Old, Old with { Name = "new" }),
        ["UpdateById"] = (things, _) => things.UpdateByIdAsync("1", Rename),
        ["UpdateMany"] = (things, _) => things.UpdateManyAsync(thing => thing.Name == "old", Rename),
        ["DeleteAllById"] = (things, _) => things.DeleteAllByIdAsync(["1", "2"]),
        ["Delete"] = (things, _) => things.DeleteAsync(New with { Id = 1 }),
        ["DeleteById"] = (things, _) => things.DeleteByIdAsync("1"),
        ["DeleteAll"] = (things, _) => things.DeleteAllAsync(),
        ["DeleteBy, blocking"] = (things, _) => Task.FromResult(things.DeleteByName("old")),
        ["DeleteTopBy"] = (things, _) => things.DeleteTop1ByNameAsync("old"),
        ["DeleteBy, giving a list"] = (things, _) => things.RemoveByNameAsync("old"),
        ["DeleteBy, giving one"] = (things, _) => things.DeleteFirstByAsync(),
        ["DeleteAll, no cascade"] = (_, template) => template.GetRepository<IRepository<Part>>().DeleteAllAsync(),
        ["[Update]"] = (things, _) => things.RenameByNameAsync("old"),
        ["[Query], deleting"] = (things, _) => things.PurgeAsync(),
        ["template Insert"] = (_, template) => template.InsertAsync(New),
        ["template Update"] = (_, template) => template.UpdateAsync(New with { Id = 1 }),
        ["template Update, differences"] = (_, template) => template.UpdateAsync(Old, Old with { Name = "new" }),
        ["template BulkWrite, unordered"] = (_, template) => template.BulkWriteAsync<Thing>(
            [new InsertOneModel<Thing>(New), new UpdateOneModel<Thing>("{}", Rename)],
            new BulkWriteOptions { IsOrdered = false }),
        ["template UpdateOne"] = (_, template) => template.UpdateOneAsync("{}", Rename),
        ["template UpdateMany"] = (_, template) => template.UpdateManyAsync("{}", Rename),
        ["template Upsert"] = (_, template) => template.UpsertAsync("{ Id: 5 }", Rename),
        ["template FindAndModify"] = (_, template) => template.FindAndModifyAsync("{}", Rename),
        ["template DeleteById"] = (_, template) => template.DeleteByIdAsync<Thing>(1),
        ["template Replace"] = (_, template) => template.ReplaceOneAsync("{}", New with { Id = 1 }),
        ["template FindAndReplace"] = (_, template) => template.FindAndReplaceAsync("{}", New with { Id = 1 }),
        ["template FindAndDelete"] = (_, template) => template.FindAndDeleteAsync<Thing>("{}"),
        ["template DeleteOne"] = (_, template) => template.DeleteOneAsync<Thing>("{}"),
        ["template DeleteMany"] = (_, template) => template.DeleteManyAsync<Thing>("{}"),
        ["template BulkWrite"] = (_, template) => template.BulkWriteAsync([new UpdateOneModel<Thing>("{}", Rename)]),
        ["template ImportJson"] = (_, template) => Import(template),
        ["template Save"] = (_, template) => template.SaveAsync(New),
        ["template Save, other database"] = (_, template) => template.ForDatabase("other").SaveAsync(New),
    };

    protected override void Register(MongoRepoBuilder builder) => builder.AddRepository<IThings>();

    private static string[] Names() => [.. Writes.Keys];

    [TestCaseSource(nameof(Names))]
    public async Task Write_InATransactionThatFailsOrIsReadOnly_LeavesNothing(string name)
    {
        await Store("part", "{ _id: 'p' }");
        await Store("thing", "{ _id: 1, Name: 'old', Part: { $ref: 'part', $id: 'p' } }");
        var before = await Everything();

        await Assert.ThrowsAsync<DivideByZeroException>(() => Transactions.ExecuteAsync(async _ =>
        {
            await Write();
            throw new DivideByZeroException();
        }));
        await Assert.ThrowsAsync<TransactionUsageException>(
            () => Transactions.ExecuteAsync(_ => Write(), new TransactionSettings { ReadOnly = true }));

        Assert.That(await Everything(), Bson.Is(before));
        await Transactions.ExecuteAsync(_ => Write());
        Assert.That(await Everything(), Is.Not.EqualTo(before), "The row writes nothing even when it commits.");

        Task Write() => Writes[name](Get<IThings>(), Template);
    }

    private static async Task Import(IMongoTemplate template)
    {
        var path = Path.GetTempFileName();
        try
        {
            await File.WriteAllTextAsync(path, """{ "id": 9, "name": "new" }""");
            await template.ImportJsonAsync<Thing>(path);
        }
        finally
        {
            File.Delete(path);
        }
    }

    private async Task<BsonArray> Everything() =>
        [.. await AllStored("thing"), .. await AllStored("part"), .. await AllStored("other/thing")];
}
