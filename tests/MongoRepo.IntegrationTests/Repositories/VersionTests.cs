namespace MongoRepo.IntegrationTests.Repositories;

public sealed class VersionTests : DatabaseTest
{
    public sealed record Unversioned(int Id);

    public sealed record Tally(int Id, [property: Version] int Version = 0);

    public sealed record Account
    {
        public string? Id { get; init; }
        public string? Email { get; set; }
        public int Balance { get; set; }
        [Version] public int Version { get; init; }
    }

    private IRepository<Account> Accounts => Repository<Account>();

    [TestCase(null, null, "majority", "majority")]
    [TestCase(null, 1, null, "1")]
    [TestCase(ReadConcernLevel.Local, null, "local", null)]
    public async Task Concerns_AreTheMajorityUnlessTheClientNamesItsOwn(
        ReadConcernLevel? level, int? w, string? read, string? written)
    {
        var template = Container(options => options.ConfigureClient = client =>
        {
            client.ReadConcern = new ReadConcern(level);
            client.WriteConcern = w is null ? WriteConcern.Acknowledged : new WriteConcern(w.Value);
        }).GetRequiredService<IMongoTemplate>();

        await template.SaveAsync(new Tally(1));
        await template.FindByIdAsync<Tally>(1);

        Assert.That(Sent("find").GetValue("readConcern", null)?["level"].ToString(), Is.EqualTo(read));
        Assert.That(Sent("update").GetValue("writeConcern", null)?["w"].ToString(), Is.EqualTo(written));
    }

    [Test]
    public async Task Concerns_NoVersionOrAStageThatRefusesTheMajority_AreNotSent()
    {
        await Template.SaveAsync(new Tally(1));

        await Template.FindByIdAsync<Unversioned>(1);
        var indexes = await Template.AggregateAsync(
            PipelineDefinition<Tally, BsonDocument>.Create("{ $indexStats: {} }"));

        Assert.That(indexes.Single()["name"].AsString, Is.EqualTo("_id_"));
        Assert.That(Sent("find").Names.Concat(Sent("aggregate").Names), Does.Not.Contain("readConcern"));
    }

    [Test]
    public async Task Save_EachTime_RaisesTheVersionFromOne()
    {
        var account = await Accounts.SaveAsync(new Account());
        Assert.That(account.Version, Is.EqualTo(1));

        await Accounts.SaveAsync(account);

        Assert.That((account.Version, (await Stored("account"))["Version"].AsInt32), Is.EqualTo((2, 2)));
    }

    [Test]
    public async Task SaveAndDelete_StaleEntity_ThrowAndChangeNothing()
    {
        var stale = await Accounts.SaveAsync(new Account());
        await Accounts.SaveAsync(stale with { Balance = 5 });

        await Assert.ThrowsAsync<OptimisticConcurrencyException>(() => Accounts.SaveAsync(stale));
        await Assert.ThrowsAsync<OptimisticConcurrencyException>(() => Accounts.DeleteAsync(stale));

        Assert.That(stale.Version, Is.EqualTo(1));
        Assert.That((await Stored("account"))["Balance"].AsInt32, Is.EqualTo(5));
    }

    [Test]
    public async Task Save_EntityWasDeleted_DoesNotBringItBack()
    {
        var account = await Accounts.SaveAsync(new Account());
        Assert.That(await Accounts.DeleteAsync(account), Is.True);

        await Assert.ThrowsAsync<OptimisticConcurrencyException>(() => Accounts.SaveAsync(account));

        Assert.That(await Accounts.DeleteAsync(account), Is.False);
        Assert.That(await AllStored("account"), Is.Empty);
    }

    [Test]
    public async Task Save_StoredDocumentHasNoVersion_CountsAsZeroAndOnlyOneWriterWins()
    {
        await UniqueEmails();
        await Store("account", "{ _id: 'a', Email: 'e', Balance: 1 }");
        var first = (await Accounts.FindByIdAsync("a"))!;
        var second = first with { };

        await Accounts.SaveAsync(first);

        await Assert.ThrowsAsync<OptimisticConcurrencyException>(() => Accounts.SaveAsync(second));
        Assert.That((first.Version, second.Version), Is.EqualTo((1, 0)));
    }

    [TestCase(false)]
    [TestCase(true)]
    public async Task Save_DocumentAtVersionZeroWasDeleted_DoesNotBringItBack(bool followsSpring)
    {
        var template = Container(options => _ = followsSpring ? options.Mapping.UseSpringDataConventions() : null)
            .GetRequiredService<IMongoTemplate>();
        await Store("account", "{ _id: 'old' }");
        var account = followsSpring
            ? await template.SaveAsync(new Account())
            : (await template.FindByIdAsync<Account>("old"))!;
        await Raw("account").DeleteManyAsync("{}");

        var error = await Assert.ThrowsAsync<OptimisticConcurrencyException>(() => template.SaveAsync(account));

        Assert.That((error.IsMissing, account.Version), Is.EqualTo((true, 0)));
        Assert.That(await AllStored("account"), Is.Empty);
    }

    [Test]
    public async Task SaveAndInsert_CopyThatIsANewDocument_StartsAtVersionOne()
    {
        var account = await Accounts.SaveAsync(await Accounts.SaveAsync(new Account()));

        var saved = await Accounts.SaveAsync(account with { Id = null });
        var inserted = await Accounts.InsertAsync(account with { Id = "copy" });

        Assert.That((account.Version, saved.Version, inserted.Version), Is.EqualTo((2, 1, 1)));
    }

    [TestCase("slug-")]
    [TestCase("5ca4bbc7a2dd94ee5816238")]
    public async Task SaveAll_SomeAreRefused_SaysWhichAndLeavesEachTrueToTheDatabase(string prefix)
    {
        await UniqueEmails();
        var stored =
            await Accounts.SaveAllAsync([.. "012".Select(n => new Account { Id = prefix + n, Email = $"{n}" })]);
        var (stale, deleted, good) = (stored[0], stored[1], stored[2]);
        await Accounts.SaveAsync(stale with { });
        await Accounts.DeleteAsync(deleted);
        var duplicate = new Account { Email = "0" };
        var fresh = new Account { Email = "fresh" };

        var error = await Assert.ThrowsAsync<OptimisticConcurrencyException>(
            () => Accounts.SaveAllAsync([stale, fresh, duplicate, good, deleted]));

        Assert.That(error.Failures.Select(each => (each.Index, each.Entity, each.Error.GetType())), Is.EqualTo(
        [
            (0, (object)stale, typeof(OptimisticConcurrencyException)),
            (2, duplicate, typeof(DuplicateKeyException)),
            (4, deleted, typeof(OptimisticConcurrencyException)),
        ]));
        Assert.That(
            (stale.Version, deleted.Version, duplicate.Version, duplicate.Id), Is.EqualTo((1, 1, 0, (string?)null)));
        Assert.That(await Accounts.FindAllAsync(), Is.EquivalentTo([stale with { Version = 2 }, good, fresh]));
    }

    [Test]
    public async Task Save_DuplicateKey_NamesTheIndexAndNotTheValue()
    {
        await UniqueEmails();
        await Accounts.SaveAsync(new Account { Email = "private@example.com" });

        var error = await Assert.ThrowsAsync<DuplicateKeyException>(
            () => Accounts.SaveAsync(new Account { Email = "private@example.com" }));

        Assert.That(error.IndexName, Is.EqualTo("Email_1"));
        Assert.That(error.ToString(), Does.Not.Contain("private@"));
    }

    [Test]
    public async Task SaveAll_CommandFailsAfterOthersSucceeded_LeavesEachTrueToTheDatabase()
    {
        var existing = await Accounts.SaveAsync(new Account());
        var fresh = new Account();
        await using var failing = await Fail("{ times: 1 }", "{ failCommands: ['update'], errorCode: 8 }");

        await Assert.ThrowsAsync<MongoCommandException>(() => Accounts.SaveAllAsync([fresh, existing]));

        Assert.That((existing.Version, fresh.Version), Is.EqualTo((1, 1)));
        Assert.That(await Accounts.FindAllAsync(), Is.EquivalentTo([existing, fresh]));
    }

    [Test]
    public async Task Save_ConnectionIsLostBeforeTheWrite_PutsBackIdAndVersion()
    {
        var account = new Account();
        await using var failing = await Fail("{ times: 2 }", "{ failCommands: ['insert'], closeConnection: true }");

        await Assert.ThrowsAsync<MongoConnectionException>(() => Accounts.SaveAsync(account));

        Assert.That(account, Is.EqualTo(new Account()));
    }

    [Test]
    public async Task Save_ServersValidatorRefuses_TheDriversExceptionPassesThrough()
    {
        await Database.CreateCollectionAsync(
            "account", new CreateCollectionOptions<BsonDocument> { Validator = "{ Balance: { $gte: 0 } }" });
        var account = new Account { Balance = -1 };

        await Assert.ThrowsAsync<MongoWriteException>(() => Accounts.SaveAsync(account));
        var error = await Assert.ThrowsAsync<EntityWriteException>(() => Accounts.SaveAllAsync([new(), account]));

        Assert.That(account.Id, Is.Null);
        Assert.That(error.Failures.Single().Entity, Is.SameAs(account));
    }

    [Test]
    public async Task Save_ManyThreadsRetryOnConflict_LoseNoIncrement()
    {
        var id = (await Accounts.SaveAsync(new Account())).Id!;

        await Parallel.ForAsync(0, 40, new ParallelOptions { MaxDegreeOfParallelism = 4 }, async (_, token) =>
        {
            while (!await TryIncrement(id))
            {
                token.ThrowIfCancellationRequested();
            }
        });

        Assert.That(await Accounts.FindByIdAsync(id), Is.EqualTo(new Account { Id = id, Balance = 40, Version = 41 }));
    }

    private async Task<bool> TryIncrement(string id)
    {
        var account = (await Accounts.FindByIdAsync(id))!;
        account.Balance++;
        try
        {
            await Accounts.SaveAsync(account);
            return true;
        }
        catch (OptimisticConcurrencyException)
        {
            return false;
        }
    }

    private Task<string> UniqueEmails() =>
        Raw("account")
            .Indexes.CreateOneAsync(new CreateIndexModel<BsonDocument>("{ Email: 1 }", new() { Unique = true }));
}
