namespace MongoRepo.IntegrationTests.References;

/// <summary>Which document an instance stands for, as it is copied, deleted, shared and rolled back.</summary>
public sealed class IdentityTests : DatabaseTest
{
    public sealed class Customer
    {
        public string? Id { get; set; }
        public string Name { get; set; } = "";
        public int Balance { get; set; }
    }

    public sealed record Order([property: DbRef(Cascade = CascadeType.All)] Customer Customer, string? Id = null);

    public sealed record Folder(
        [property: DbRef(Cascade = CascadeType.All)] Customer Customer,
        [property: DbRef(Cascade = CascadeType.All)] Order Order,
        string? Id = null);

    public sealed record Holder(int Id, Ref<Customer> Customer);

    public sealed record Counter(int Id, [property: Version] int Version = 0);

    [Document(Database = "other")]
    public sealed record Far(int Id);

    public sealed record Near(int Id, [property: DbRef(Cascade = CascadeType.Save)] List<Far> Fars);

    public sealed class Pal
    {
        public string? Id { get; set; }
        public string Email { get; set; } = "";

        [DbRef(Cascade = CascadeType.Save)]
        public HashSet<Pal> Friends { get; set; } = [];

        public override bool Equals(object? obj) => obj is Pal other && other.Email == Email;

        public override int GetHashCode() => Email.GetHashCode(StringComparison.Ordinal);
    }

    public sealed record Team(int Id, [property: DbRef] HashSet<Member> Members);

    public sealed record Member(int Id, [property: DbRef] Team Team);

    private const string TransientUpdate =
        "{ failCommands: ['update'], errorCode: 112, errorLabels: ['TransientTransactionError'] }";

    [Test]
    public async Task Load_SetsInACycle_KeepEveryMember()
    {
        var friends = Enumerable.Range(0, 4).Select(number => new Pal { Email = $"{number}" }).ToList();
        friends.ForEach(friend => friend.Friends.UnionWith(friends.Except([friend])));
        await Template.SaveAllAsync(friends);
        await Store("team", "{ _id: 1, Members: [{ $ref: 'member', $id: 1 }] }");
        await Store("member", "{ _id: 1, Team: { $ref: 'team', $id: 1 } }");

        var loaded = await Repository<Pal>().FindAllAsync();
        var team = (await Template.FindByIdAsync<Team>(1))!;

        Assert.That(loaded.Select(friend => friend.Friends.Count), Is.EqualTo([3, 3, 3, 3]));
        Assert.That(team.Members.Remove(team.Members.Single()), Is.True);
    }

    [TestCase(null)]
    [TestCase("chosen")]
    public async Task Save_TargetGivenAnotherId_IsANewDocumentThatReferencesFollow(string? id)
    {
        var original = await Template.SaveAsync(new Customer());
        var copy = (await Template.FindByIdAsync<Customer>(original.Id!))!;
        copy.Id = id;

        await Template.SaveAsync(new Order(copy));

        Assert.That(copy.Id, Is.Not.Null.And.Not.EqualTo(original.Id));
        Assert.That(await AllStored("customer"), Has.Count.EqualTo(2));
        Assert.That((await Stored("order"))["Customer"]["$id"].ToString(), Is.EqualTo(copy.Id));
    }

    [TestCase("cascade")]
    [TestCase("id")]
    [TestCase("rollback")]
    public async Task Save_UnchangedTargetThatIsGone_WritesItAgain(string goneBy)
    {
        var customer = new Customer();
        if (goneBy == "rollback")
        {
            await Transactions.ExecuteAsync(async token =>
            {
                var id = (await Template.SaveAsync(customer, token)).Id!;
                customer = (await Template.FindByIdAsync<Customer>(id, token))!;
                Transactions.Current!.SetRollbackOnly();
            });
        }
        else
        {
            var order = await Template.SaveAsync(new Order(customer));
            await (goneBy == "id" ? Repository<Customer>().DeleteByIdAsync(customer.Id!) : Template.DeleteAsync(order));
        }

        await Template.SaveAsync(new Order(customer));

        Assert.That((await Stored("customer"))["_id"].ToString(), Is.EqualTo(customer.Id));
    }

    [Test]
    public async Task Retry_WorkThatLoadsThroughARef_StartsFromTheStoredTarget()
    {
        var customer = await Template.SaveAsync(new Customer { Balance = 100 });
        await Template.SaveAsync(new Holder(1, customer));
        var holder = (await Template.FindByIdAsync<Holder>(1))!;
        await using var fault = await Fail("{ times: 1 }", TransientUpdate);

        await Transactions.ExecuteAsync(async token =>
        {
            var loaded = (await holder.Customer.LoadAsync(token))!;
            loaded.Balance -= 10;
            await Template.SaveAsync(loaded, token);
        });

        Assert.That((await Stored("customer"))["Balance"], Bson.Is("90"));
    }

    [Test]
    public async Task Save_CopyInAnotherDatabase_LeavesReferencesAndEditsAtHome()
    {
        var order = await Template.SaveAsync(new Order(new Customer { Name = "old" }));

        await Template.ForDatabase("other").SaveAsync(order.Customer);
        order.Customer.Name = "edited";
        await Template.SaveAsync(order);

        Assert.That((await Stored("order"))["Customer"].AsBsonDocument.Contains("$db"), Is.False);
        Assert.That((await Stored("customer"))["Name"], Bson.Is("'edited'"));
        Assert.That((await Stored("other/customer"))["Name"], Bson.Is("'old'"));
    }

    [Test]
    public async Task Save_InParallelInATransactionWithASharedNewTarget_WritesItOnce()
    {
        for (var round = 1; round <= 20; round++)
        {
            var shared = new Customer();
            await Transactions.ExecuteAsync(token => Task.WhenAll(
                Enumerable.Range(0, 3).Select(_ => Task.Run(() => Template.SaveAsync(new Order(shared), token)))));
        }

        Assert.That(await AllStored("customer"), Has.Count.EqualTo(20));
    }

    [Test]
    public async Task Retry_ParallelSavesOfOneEntity_StartFromItsFirstVersion()
    {
        var counter = await Template.SaveAsync(new Counter(1));
        await using var fault = await Fail("{ times: 1 }", TransientUpdate);

        await Transactions.ExecuteAsync(
            token => Task.WhenAll(Template.SaveAsync(counter, token), Template.SaveAsync(counter, token)));

        Assert.That(counter.Version, Is.EqualTo(3));
        Assert.That((await Stored("counter"))["Version"], Bson.Is("3"));
    }

    [Test]
    public async Task Linq_ContainsAsAValue_FindsATargetInAnotherDatabase()
    {
        var far = new Far(1);
        await Template.SaveAsync(new Near(1, [far]));

        Assert.That(Template.AsQueryable<Near>().Select(near => near.Fars.Contains(far)).Single(), Is.True);
    }

    [Test]
    public async Task Save_TwoChangedInstancesOfOneTarget_IsRefused()
    {
        var one = await Template.SaveAsync(new Customer());
        var other = (await Template.FindByIdAsync<Customer>(one.Id!))!;
        (one.Name, other.Balance) = ("edited", 5);

        var error = await Assert.ThrowsAsync<MappingException>(
            () => Template.SaveAllAsync([new Order(one), new Order(other)]));

        Assert.That(error.Message, Does.Contain("two differing instances"));
        Assert.That(await AllStored("order"), Is.Empty);
    }

    [Test]
    public async Task Delete_TargetWithTwoOwners_GoesAfterBoth()
    {
        var customer = new Customer();
        var folder = await Template.SaveAsync(new Folder(customer, new Order(customer)));

        await Template.DeleteAsync(folder);

        Assert.That(
            Commands.Named("delete").Select(it => it.Body["delete"].AsString),
            Is.EqualTo(["folder", "order", "customer"]));
    }
}
