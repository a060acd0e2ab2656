namespace MongoRepo.IntegrationTests.Templates;

public sealed class UnorderedBulkTests : DatabaseTest
{
    public sealed record Seat(int Id, [property: Indexed(Unique = true)] string Code);

    public sealed record Ticket(int Id, [property: DbRef(Cascade = CascadeType.Save)] Seat Seat);

    private static readonly BulkWriteOptions Unordered = new() { IsOrdered = false };

    [SetUp]
    public Task Fill() => Template.InsertAllAsync<Seat>([new(1, "a"), new(2, "b"), new(3, "c")]);

    [Test]
    public async Task BulkWrite_Unordered_SendsOneCommandForEachKind()
    {
        var result = await Template.BulkWriteAsync<Seat>(
            [Insert(4, "d"), Recode(1, "x"), Insert(5, "e"), new DeleteOneModel<Seat>("{ Id: 3 }"), Recode(2, "y")],
            Unordered);

        Assert.That(result, Is.EqualTo(new BulkResult(Inserted: 2, Matched: 2, Modified: 2, Upserted: 0, Deleted: 1)));
        Assert.That(Commands.Named("update").Single().Body["ordered"].AsBoolean, Is.False);
        Assert.That(await Codes(), Is.EqualTo("xyde"));
    }

    [Test]
    public async Task BulkWrite_UnorderedWithRefusals_WritesTheOthersAndListsEach()
    {
        WriteModel<Seat>[] requests =
        [
            Recode(1, "b"), Insert(1, "z"), Insert(4, "d"),
            new UpdateOneModel<Seat>("{ Id: 2 }", "{ $inc: { Code: 1 } }"), Recode(3, "y"),
        ];

        var error = await Assert.ThrowsAsync<DuplicateKeyException>(() => Template.BulkWriteAsync(requests, Unordered));

        Assert.That(
            error.Failures.Select(failure => (failure.Index, failure.Error is DuplicateKeyException)),
            Is.EqualTo([(0, true), (1, true), (3, false)]));
        Assert.That(error.Failures[1].Entity, Is.EqualTo(new Seat(1, "z")));
        Assert.That(await Codes(), Is.EqualTo("abyd"));
    }

    [Test]
    public async Task BulkWrite_UnorderedInsertsThatCascade_FailOneByOne()
    {
        Ticket[] tickets = [new(1, new Seat(7, "a")), new(2, new Seat(8, "h"))];

        var error = await Assert.ThrowsAsync<DuplicateKeyException>(
            () => Template.BulkWriteAsync(tickets.Select(ticket => new InsertOneModel<Ticket>(ticket)), Unordered));

        Assert.That(error.Failures.Single().Entity, Is.SameAs(tickets[0]));
        Assert.That((await Stored("ticket"))["_id"].AsInt32, Is.EqualTo(2));
    }

    [Test]
    public async Task BulkWrite_WithAnOptionThatCannotApply_IsRefused() => await Assert.ThrowsAsync<ArgumentException>(
        () => Template.BulkWriteAsync([Insert(4, "d")], new BulkWriteOptions { BypassDocumentValidation = true }));

    private static InsertOneModel<Seat> Insert(int id, string code) => new(new Seat(id, code));

    private static UpdateOneModel<Seat> Recode(int id, string code) =>
        new(Builders<Seat>.Filter.Eq(seat => seat.Id, id), Builders<Seat>.Update.Set(seat => seat.Code, code));

    private async Task<string> Codes() => string.Concat((await AllStored("seat")).Select(seat => seat["Code"]));
}
