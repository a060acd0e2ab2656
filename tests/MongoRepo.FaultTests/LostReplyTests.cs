namespace MongoRepo.FaultTests;

public sealed class LostReplyTests : FaultTest
{
    public sealed class Note
    {
        public string? Id { get; set; }
        public int Edits { get; set; }
        [Version] public int Version { get; set; }
    }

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
}
