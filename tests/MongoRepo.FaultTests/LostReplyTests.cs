namespace MongoRepo.FaultTests;

public sealed class LostReplyTests(bool tracksChanges) : FaultTest(tracksChanges)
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

    [TestCase("insert", "save")]
    [TestCase("insert", "save at once")]
    [TestCase("update", "save")]
    [TestCase("update", "save at once")]
    [TestCase("update", "save in a transaction")]
    [TestCase("update", "delete")]
    public async Task Save_ArrivesAfterItsCallerGaveUp_IsNoConflictForTheNextWrite(string command, string next)
    {
        await Template.CreateCollectionAsync<Note>();
        var note = command == "insert" ? new Note() : await Template.SaveAsync(new Note());
        var arrival = await GiveUpOnSaving(note, command);
        await (next == "save at once" ? Task.CompletedTask : arrival);

        note.Edits++;
        await (next switch
        {
            "delete" => Template.DeleteAsync(note),
            "save in a transaction" => Transactions.ExecuteAsync(token => Template.SaveAsync(note, token)),
            _ => (Task)Template.SaveAsync(note),
        });

        await arrival;
        var stored = (await Template.FindAsync<Note>("{}")).Select(each => (each.Id, each.Edits, each.Version));
        Assert.That(stored, next == "delete" ? Is.Empty : Is.EqualTo([(note.Id, 2, note.Version)]));
    }

    [Test]
    public async Task Save_CallerGaveUpAndAnotherWasFirst_IsARealConflict()
    {
        var note = await Template.SaveAsync(new Note());
        var arrival = await GiveUpOnSaving(note, "update");
        await Template.SaveAsync(new Note { Id = note.Id, Edits = 7, Version = 1 });
        await arrival;

        await Assert.ThrowsAsync<OptimisticConcurrencyException>(() => Template.SaveAsync(note));

        Assert.That((await Template.FindByIdAsync<Note>(note.Id!))!.Edits, Is.EqualTo(7));
    }

    [Test]
    public async Task Save_EditThatArrivedLateIsTakenBack_StoresTheOldValue()
    {
        var note = await Template.SaveAsync(new Note());
        await await GiveUpOnSaving(note, "update");

        note.Edits--;
        await Template.SaveAsync(note);

        var stored = (await Template.FindByIdAsync<Note>(note.Id!))!;
        Assert.That((stored.Edits, stored.Version), Is.EqualTo((0, note.Version)));
    }

    [TestCase(1, "writeConcernError: { code: 64, errmsg: 'lost' }")]
    [TestCase(2, "closeConnection: true")]
    [TestCase(1, "blockConnection: true, blockTimeMS: 2500")]
    public async Task UpdateWithACopy_ReplyIsLost_CanBeRepeatedWithTheSameInstances(int times, string fault)
    {
        var before = await Template.SaveAsync(new Note());
        var after = new Note { Id = before.Id, Edits = 1 };
        await Fail($"{{ times: {times} }}", $"{{ failCommands: ['update'], {fault} }}");

        try
        {
            await Template.UpdateAsync(before, after);
        }
        catch (Exception error) when (error is MongoException or TimeoutException)
        {
            await Template.UpdateAsync(before, after);
        }

        var stored = (await Template.FindByIdAsync<Note>(before.Id!))!;
        Assert.That((stored.Edits, stored.Version), Is.EqualTo((1, after.Version)));
    }

    [TestCase("insert")]
    [TestCase("commitTransaction")]
    public async Task Cascade_ServerIsSilentPastTheSocketsTimeout_IsRetriedAndStoredOnce(string command)
    {
        await Template.CreateCollectionAsync<Note>();
        await Template.CreateCollectionAsync<Binder>();
        var before = await HoldUp(command, milliseconds: 2500);

        var saved = await Template.SaveAsync(new Binder(new Note()));

        Assert.That(await Fail("'off'", "{}"), Is.EqualTo(before + 1), "The fault did not strike.");
        var stored = (await Template.FindAsync<Binder>("{}")).Single();
        Assert.That((stored.Id, stored.Note.Id, stored.Note.Version), Is.EqualTo((saved.Id, saved.Note.Id, 1)));
        Assert.That(await Template.CountAsync<Note>("{}"), Is.EqualTo(1));
    }

    /// <summary>Cancels the save of an edit while the server holds it up, and gives the end of that hold.</summary>
    private async Task<Task> GiveUpOnSaving(Note note, string command)
    {
        var before = await HoldUp(command, milliseconds: 1500);
        using var stop = new CancellationTokenSource();
        note.Edits++;
        var saving = Template.SaveAsync(note, stop.Token);
        await Primary.Admin.RunCommandAsync<BsonDocument>(
            $"{{ waitForFailPoint: 'failCommand', timesEntered: {before + 1}, maxTimeMS: 60000 }}");
        await stop.CancelAsync();
        await Assert.CatchAsync<OperationCanceledException>(() => saving);

        var held = $"{{ currentOp: 1, appName: '{DatabaseName}', 'command.{command}': 'note' }}";
        return Eventually.Holds(
            async () => (await Primary.Admin.RunCommandAsync<BsonDocument>(held))["inprog"].AsBsonArray.Count == 0,
            "the write that was held up has run");
    }
}
