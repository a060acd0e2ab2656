namespace ReleasedUser.Data;

/// <summary>Instances of the release and of today's version share one lock and one history.</summary>
public sealed class StoredLockTests : DumpTest
{
    [Test]
    public async Task Start_WithALaterMigration_TakesTheReleasedLockAndRunsOnlyThatOne()
    {
        await Restore("Default.jsonl", leaseEndsInYear: 2000);

        await StartProgram(Conventions.Default, builder => builder.AddMigration<Later>());

        var locks = await Collection("mongorepo_locks").Find("{}").ToListAsync();
        var record = await Collection("mongorepo_migrations").Find("{ _id: '003-later' }").SingleAsync();
        Assert.That(Migrations.Runs, Is.EqualTo(["up Later"]));
        Assert.That(locks.Select(each => each["term"].AsInt64), Is.EqualTo([2, 2]));
        Assert.That(record["sequence"].AsInt32, Is.EqualTo(3));
    }

    [Test]
    public async Task Start_AfterTheReleaseCrashedInAMigration_UndoesAndRepeatsOnlyThatOne()
    {
        await Restore("Interrupted.jsonl", leaseEndsInYear: 2000);

        await StartProgram(Conventions.Default);

        Assert.That(Migrations.Runs, Is.EqualTo(["down Second", "up Second"]));
    }

    [Test]
    public async Task Start_WhileTheReleaseHoldsTheLock_RunsNothing()
    {
        await Restore("Interrupted.jsonl", leaseEndsInYear: 3000);

        var error = await Assert.ThrowsAsync<MigrationException>(
            () => StartProgram(Conventions.Default, lockTimeout: TimeSpan.FromMilliseconds(300)));

        Assert.That(error.Message, Does.Contain("LockTimeout"));
        Assert.That(Migrations.Runs, Is.Empty);
    }

    // The lease runs on the server's clock, which a test cannot set.
    private async Task Restore(string file, int leaseEndsInYear)
    {
        await Dump.Restore(Dump.ReadFile(file));
        var end = new DateTime(leaseEndsInYear, 1, 1, 0, 0, 0, DateTimeKind.Utc);
        await Collection("mongorepo_locks").UpdateOneAsync(
            "{ expiresAt: { $type: 'date' } }", Builders<BsonDocument>.Update.Set("expiresAt", end));
    }
}
