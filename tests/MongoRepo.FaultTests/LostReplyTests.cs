namespace MongoRepo.FaultTests;

public sealed class LostReplyTests : FaultTest
{
    public sealed class Note
    {
        public string? Id { get; set; }
        public int Edits { get; set; }
        [Version] public int Version { get; set; }
    }

    public sealed record Binder([property: DbRef(Cascade = CascadeType.Save)] Note Note, string? Id = null);

    private static IEnumerable<TestCaseData> Cases()
    {
        (string Name, int Times, string Data)[] faults =
        [
            ("write-concern error", 1, "writeConcernError: { code: 64, errmsg: 'lost' }"),
            ("retried write-concern error", 1,
                "writeConcernError: { code: 91, errmsg: 'lost' }, errorLabels: ['RetryableWriteError']"),
            ("closed connection", 1, "closeConnection: true"),
            ("closed connection, twice", 2, "closeConnection: true"),
            ("reply after the socket's timeout", 1, "blockConnection: true, blockTimeMS: 2500"),
        ];
        foreach (var (name, times, data) in faults)
        {
            yield return new TestCaseData(times, data, 1).SetArgDisplayNames(name, "one");
            yield return new TestCaseData(times, data, 3).SetArgDisplayNames(name, "three");
        }
    }

    protected override void Configure(MongoClientSettings settings)
    {
        settings.SocketTimeout = TimeSpan.FromSeconds(2);

        // After an error that looks like a shutdown, the driver waits for its next heartbeat.
        settings.HeartbeatInterval = TimeSpan.FromMilliseconds(500);
    }

    [TestCaseSource(nameof(Cases))]
    public async Task Save_ReplyIsLost_NeitherDuplicatesNorConflictsWhenItIsRepeated(int times, string fault, int count)
    {
        await Template.CreateCollectionAsync<Note>();
        var notes = Enumerable.Range(0, count).Select(_ => new Note()).ToList();

        await SaveThroughTheFault("insert");
        notes.ForEach(note => note.Edits++);
        await SaveThroughTheFault("update");

        var stored = await Template.FindAsync<Note>("{}");
        Assert.That(
            stored.Select(note => (note.Id, note.Edits, note.Version)),
            Is.EquivalentTo(notes.Select(note => (note.Id, 1, note.Version))));

        async Task SaveThroughTheFault(string command)
        {
            var before = await Fail($"{{ times: {times} }}", $"{{ failCommands: ['{command}'], {fault} }}");
            try
            {
                await Template.SaveAllAsync(notes);
            }
            catch (Exception error) when (error is MongoException or TimeoutException)
            {
                await Template.SaveAllAsync(notes);
            }

            Assert.That(await Fail("'off'", "{}"), Is.EqualTo(before + times), "The fault did not strike.");
        }
    }

    [TestCase("insert")]
    [TestCase("commitTransaction")]
    public async Task Cascade_ServerIsSilentPastTheSocketsTimeout_IsRetriedAndStoredOnce(string command)
    {
        await Template.CreateCollectionAsync<Note>();
        await Template.CreateCollectionAsync<Binder>();
        var before = await Fail(
            "{ times: 1 }", $"{{ failCommands: ['{command}'], blockConnection: true, blockTimeMS: 2500 }}");

        var saved = await Template.SaveAsync(new Binder(new Note()));

        Assert.That(await Fail("'off'", "{}"), Is.EqualTo(before + 1), "The fault did not strike.");
        var stored = (await Template.FindAsync<Binder>("{}")).Single();
        Assert.That((stored.Id, stored.Note.Id, stored.Note.Version), Is.EqualTo((saved.Id, saved.Note.Id, 1)));
        Assert.That(await Template.CountAsync<Note>("{}"), Is.EqualTo(1));
    }
}
