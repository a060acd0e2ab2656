namespace MongoRepo.FaultTests;

public sealed class SizeLimitTests(bool tracksChanges) : FaultTest(tracksChanges)
{
    private const int Limit = 16 * 1024 * 1024;

    public sealed record Attachment(string Text, string? Id = null);

    public sealed record Letter(
        int Id, string Text, [property: DbRef(Cascade = CascadeType.Save)] Attachment? Attachment = null);

    public sealed record Draft(int Id, string Text, [property: Version] int Version = 0);

    public interface ILetters : IRepository<Letter>
    {
        Task<List<Letter>> FindByTextInAsync(IEnumerable<string> texts);
        Task<long> CountByTextInAsync(IEnumerable<string> texts);
        Task<long> DeleteByTextInAsync(IEnumerable<string> texts);

        [Update("{ $set: { Text: 'changed' } }")]
        Task<long> ChangeByTextInAsync(IEnumerable<string> texts);
    }

    private ILetters Letters => Template.GetRepository<ILetters>();

    [Test]
    public async Task Save_OneDocumentIsTooLarge_WritesNone()
    {
        var huge = new string('x', Limit);
        Letter[][] saves = [[new(1, "a"), new(2, huge)], [new(1, "a", new("b")), new(2, "c", new(huge))]];

        foreach (var letters in saves)
        {
            var error = await Assert.ThrowsAsync<MappingException>(() => Letters.SaveAllAsync(letters));
            Assert.That(error.Message, Does.Contain($"MongoDB stores at most {Limit}"));
        }

        Assert.That(await Template.ListCollectionsAsync(), Is.Empty);
    }

    [Test]
    public async Task Save_StoredEntityGrowsPastTheLimit_KeepsItsVersionAndItsDocument()
    {
        var stored = await Template.SaveAsync(new Draft(1, "a"));
        var grown = stored with { Text = new string('x', Limit) };

        await Assert.ThrowsAsync<MappingException>(() => Template.SaveAsync(grown));

        Assert.That(grown.Version, Is.EqualTo(1));
        Assert.That(await Template.FindByIdAsync<Draft>(1), Is.EqualTo(new Draft(1, "a", 1)));
    }

    [Test]
    public async Task Save_DocumentOfExactlyTheLimit_IsStored()
    {
        var overhead = Get<IMongoMapper>().ToDocument(new Letter(2, "")).ToBson().Length;

        await Letters.SaveAllAsync([new(1, "a"), new(2, new string('x', Limit - overhead))]);

        Assert.That(await Letters.CountAsync(), Is.EqualTo(2));
    }

    [TestCase(17)]
    [TestCase(50)]
    public async Task In_ListIsTooLarge_SaysSoAndChangesNothing(int megabytes)
    {
        await Letters.SaveAsync(new Letter(1, "a"));
        var texts = Enumerable.Repeat(new string('x', 1024 * 1024), megabytes).Prepend("a").ToList();
        WriteModel<Letter>[] bulk =
        [
            new DeleteOneModel<Letter>("{}"),
            new DeleteManyModel<Letter>(Builders<Letter>.Filter.In(letter => letter.Text, texts)),
        ];
        Func<Task>[] calls =
        [
            () => Letters.FindByTextInAsync(texts),
            () => Letters.CountByTextInAsync(texts),
            () => Letters.DeleteByTextInAsync(texts),
            () => Letters.ChangeByTextInAsync(texts),
            () => Template.BulkWriteAsync(bulk),
        ];

        foreach (var (index, call) in calls.Index())
        {
            var error = await Assert.ThrowsAsync<MongoRepoException>(() => call(), $"call {index}");
            Assert.That(error.Message, Does.Contain("larger than the 16 MB that MongoDB takes"));
        }

        Assert.That(await Letters.FindAllAsync(), Is.EqualTo([new Letter(1, "a")]));
    }
}
