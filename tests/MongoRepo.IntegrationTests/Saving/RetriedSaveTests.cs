namespace MongoRepo.IntegrationTests.Saving;

/// <summary>Each transaction here meets a transient error after its saves, so its work runs twice.</summary>
[TestFixture(false)]
[TestFixture(true)]
public sealed class RetriedSaveTests(bool tracks) : DatabaseTest
{
    public sealed record Account
    {
        public int Id { get; set; }
        public int Balance { get; set; }
        public bool IsFrozen { get; set; }
        [Version] public int Version { get; set; }
        [LastModifiedDate] public DateTime Modified { get; set; }
    }

    public sealed record Payment([property: DbRef(Cascade = CascadeType.Save)] Account From, string? Id = null);

    public sealed record Tab(int Id, int Due);

    public sealed record Slip(string? Id = null);

    public sealed class Order
    {
        public int Id { get; set; }
        [Version] public int Version { get; set; }
        [DbRef] public Slip? Slip { get; set; }
    }

    private Account _account = null!;

    protected override void Configure(MongoRepoOptions options) => options.TrackChanges = tracks;

    [SetUp]
    public async Task Load()
    {
        await Store("account", "{ _id: 1, Balance: 100, Version: 1 }");
        _account = (await Template.FindByIdAsync<Account>(1))!;
    }

    [TestCase("in place")]
    [TestCase("as a target")]
    [TestCase("in a copy")]
    [TestCase("as a replacement")]
    [TestCase("back to where it was")]
    [TestCase("after a first save")]
    public async Task Retry_ChangesAnEarlierInstanceAgain_IsAConflictWithNothingWritten(string way)
    {
        var error = await Assert.ThrowsAsync<OptimisticConcurrencyException>(() => Retried(async () =>
        {
            if (way == "after a first save")
            {
                await Template.SaveAsync(_account);
            }

            _account = way == "in a copy" ? _account with { } : _account;
            _account.IsFrozen ^= way == "back to where it was";
            _account.Balance -= way == "back to where it was" ? 0 : 10;
            await (way switch
            {
                "as a target" => Template.SaveAsync(new Payment(_account)),
                "as a replacement" => Template.ReplaceOneAsync("{}", _account),
                _ => (Task)Template.SaveAsync(_account),
            });
        }));

        Assert.That(error.Message, Does.Contain("Load the entity inside"));
        Assert.That(await Stored("account"), Bson.Is("{ _id: 1, Balance: 100, Version: 1 }"));
    }

    [Test]
    public async Task Retry_SavesTheSameContentAgain_GoesOn()
    {
        await Retried(async () =>
        {
            _account.Balance = 90;
            await Template.SaveAsync(new Payment(_account));
            _account.IsFrozen = true;
            await Template.SaveAsync(_account);
        });

        Assert.That(await Template.FindByIdAsync<Account>(1), Is.EqualTo(_account));
        Assert.That((_account.Balance, _account.IsFrozen), Is.EqualTo((90, true)));
    }

    [Test]
    public async Task Retry_RefersToATargetWhoseIdIsGeneratedAgain_GoesOn()
    {
        var order = await Template.SaveAsync(new Order { Id = 1 });

        await Retried(async () =>
        {
            order.Slip = await Template.SaveAsync(new Slip());
            await Template.SaveAsync(order);
        });

        Assert.That((await Stored("order"))["Slip"]["$id"], Bson.Is((await Stored("slip"))["_id"]));
    }

    [Test]
    public async Task Retry_LoadsOrMakesItsEntitiesItself_MaySaveOtherContent()
    {
        var attempt = 0;

        await Retried(async () =>
        {
            var loaded = (await Template.FindByIdAsync<Account>(1))!;
            await Template.SaveAsync(loaded with { Balance = loaded.Balance - (10 * ++attempt) });
            var made = await Template.SaveAsync(new Account { Id = 2 });
            made.Balance = attempt;
            await Template.SaveAsync(made);
        });

        Assert.That((await AllStored("account")).Select(it => it["Balance"].AsInt32), Is.EqualTo([80, 2]));
    }

    [TestCase(false)]
    [TestCase(true)]
    public async Task Retry_UpdatesTheCopyOfTheLastAttempt_WritesItsChangeOnceOrNotAtAll(bool changesAgain)
    {
        var tab = await Template.SaveAsync(new Tab(1, Due: 100));

        var running = Retried(async () =>
            tab = await Template.UpdateAsync(tab, tab with { Due = changesAgain ? tab.Due - 10 : 90 }));
        await running.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        Assert.That(
            running.Exception?.InnerException, changesAgain ? Is.TypeOf<OptimisticConcurrencyException>() : Is.Null);
        Assert.That((await Stored("tab"))["Due"].AsInt32, Is.EqualTo(changesAgain ? 100 : 90));
    }

    private async Task Retried(Func<Task> work)
    {
        await using var failing = await Fail("{ times: 1 }", "{ failCommands: ['aggregate'], errorCode: 112 }");
        await Transactions.ExecuteAsync(async token =>
        {
            await work();
            await Repository<Account>().CountAsync(token);
        });
        Assert.That(await failing.Stop(), Is.EqualTo(1));
    }
}
