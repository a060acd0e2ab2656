namespace MongoRepo.IntegrationTests.Templates;

public sealed class ReferencePathTests : DatabaseTest
{
    public sealed record Writer(int Id, string Name);

    public sealed record Book(
        int Id,
        [property: DocumentReference] Writer Writer,
        [property: DbRef] List<Writer> Editors);

    private static readonly Writer Ann = new(1, "ann");

    [SetUp]
    public async Task Fill()
    {
        await Template.InsertAsync(Ann);
        await Template.InsertAsync(new Book(1, Ann, [Ann]));
    }

    [TestCase("{ 'Writer.Name': 'ann' }")]
    [TestCase("{ $nor: [{ 'Editors.Name': 'ann' }] }")]
    [TestCase("{ Editors: { $elemMatch: { Name: 'ann' } } }")]
    [TestCase("{ $expr: { $ne: ['$Writer.Name', 'ann'] } }")]
    public async Task Filter_IntoTheTargetOfAReference_IsRefused(string filter)
    {
        var pipeline = PipelineDefinition<Book, BsonDocument>.Create($"{{ $match: {filter} }}");

        var error = await Assert.ThrowsAsync<ArgumentException>(() => Template.FindAsync<Book>(filter));
        await Assert.ThrowsAsync<ArgumentException>(() => Template.DeleteManyAsync<Book>(filter));
        await Assert.ThrowsAsync<ArgumentException>(() => Template.AggregateAsync(pipeline));

        Assert.That(error.Message, Does.Contain("leads into the target of a reference"));
    }

    [Test]
    public async Task Update_IntoTheTargetOfAReference_IsRefused() => await Assert.ThrowsAsync<ArgumentException>(
        () => Template.UpdateManyAsync<Book>("{}", "{ $set: { 'Editors.0.Name': 'bob' } }"));

    [Test]
    public async Task Path_ToTheKeyOrIntoWhatALookupFetched_IsAccepted()
    {
        var pipeline = PipelineDefinition<Book, BsonDocument>.Create(
            "{ $lookup: { from: 'writer', localField: 'Writer', foreignField: '_id', as: 'Found' } }",
            "{ $set: { Writer: { $first: '$Found' } } }",
            "{ $match: { 'Writer.Name': 'ann' } }");

        Assert.That(await Template.CountAsync<Book>("{ 'Writer.Id': 1, 'Editors.$id': 1 }"), Is.EqualTo(1));
        Assert.That(await Template.AggregateAsync(pipeline), Has.Count.EqualTo(1));
    }
}
